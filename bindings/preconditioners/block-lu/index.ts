import { blockLu } from "./block-lu.ts";

export const blockLuPreconditioners = [blockLu] as const;
