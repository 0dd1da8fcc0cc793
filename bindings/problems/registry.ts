import { cavity, channel } from "./flow/index.ts";
import { kronConvectionDiffusion, kronStokes, kronStokesSingular, kronTwoDiagonal } from "./kronecker.ts";
import { macStokes, stokes } from "./marker-and-cell.ts";

/** The one list of generators. It feeds the checks and types of `generate`, the CLI, the playground and the docs. */
export const PROBLEMS = [
  stokes,
  macStokes,
  cavity,
  channel,
  kronStokes,
  kronStokesSingular,
  kronConvectionDiffusion,
  kronTwoDiagonal,
] as const;
