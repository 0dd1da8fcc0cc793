import { augmentedLagrangian } from "./augmented-lagrangian.ts";
import { block } from "./block.ts";
import { blockSimple } from "./simple.ts";

export const blockPreconditioners = [block, blockSimple, augmentedLagrangian] as const;
