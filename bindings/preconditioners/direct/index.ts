import { directInverse, directMethod } from "./direct.ts";

export const directPreconditioners = [directInverse] as const;
export const directMethods = [directMethod] as const;
