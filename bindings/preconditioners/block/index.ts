import { block } from "./block.ts";

export const blockPreconditioners = [block] as const;
