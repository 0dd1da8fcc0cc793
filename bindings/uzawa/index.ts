import { stationary } from "./stationary.ts";

export const uzawaMethods = [stationary] as const;
