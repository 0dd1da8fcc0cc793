import { innerSolver, parameter, positive, tunable } from "../../method/parameters.ts";

// Declarations that several methods of this family share.

const isBelowTwo = (value: unknown): boolean => typeof value === "number" && value > 0 && value < 2;

export const omegaBelowTwo = tunable(parameter<number>("Relaxation", "a number above 0 and below 2", isBelowTwo));
export const omega = tunable(positive("Relaxation of x"));
export const tau = tunable(positive("Step length of y"));
export const shift = tunable(positive("Shift"));
export const solverFor = (matrix: string) => innerSolver(`Solver for ${matrix}. Default "direct"`);

export const SYMMETRIC = ["blocks", "symmetric A", "transposed B"] as const;
export const NONSYMMETRIC = ["blocks", "zero C", "transposed B"] as const;

export const instead = {
  "symmetric A": '"upss", or the preconditioner "block" with "gmres"',
  "zero C": '"piu" for a symmetric A, or the preconditioner "block" with "gmres"',
};

export const TWO_SOLVES = "1 solve with A, 1 with Q";
