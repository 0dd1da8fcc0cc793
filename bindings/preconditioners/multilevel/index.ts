import { bpx } from "./bpx.ts";
import { multigrid } from "./multigrid.ts";

export const multilevelPreconditioners = [multigrid, bpx] as const;
