import { blockLu } from "./block-lu.ts";
import { condensation } from "./condensation.ts";

export const blockLuPreconditioners = [blockLu] as const;
export const blockLuMethods = [condensation] as const;
