import type { LinearSystem } from "../../method/system.ts";
import type { MethodOptions, PreconditionerOptions } from "../options.ts";
import type { Character } from "./character.ts";

/** An iterative plan. */
export interface Recipe {
  method: MethodOptions;
  preconditioner: PreconditionerOptions;
  /** The number of steps to expect, or to fear where the system is not of the kind that the plan is made for. */
  steps: number;
}

const AT_HOME = 40;
const UNSURE = 100;
const LAST_RESORT = 400;
/** The Krylov vectors may take this much of the 4 GiB. */
const BASIS_BYTES = 2 ** 30;

/** Flexible GMRES with as long a memory as the size allows. */
function gmres(size: number, longest: number): MethodOptions {
  const restart = Math.max(5, Math.min(longest, Math.floor(BASIS_BYTES / (16 * size))));
  return { type: "fgmres", restart, reorthogonalize: false, restartEarly: true };
}

function multigrid(blockSize: number = 1): PreconditionerOptions {
  return { type: "amg", cycle: "w", precision: "single", blockSize };
}

function ordinaryRecipes({ size, matrix }: LinearSystem, { kind, blockSize, convective }: Character): Recipe[] {
  const sturdy: Recipe = { method: gmres(size, 100), preconditioner: "ilut", steps: LAST_RESORT };
  if (kind === "indefinite") return [sturdy];
  const method = matrix.isSymmetric() ? "cg" : gmres(size, 50);
  if (kind === "mass") return [{ method, preconditioner: "ssor", steps: AT_HOME }, sturdy];
  const steps = !convective && kind === "diffusion" && blockSize === 1 ? AT_HOME : UNSURE;
  return [{ method, preconditioner: multigrid(blockSize), steps }, sturdy];
}

/**
 * The block upper triangular preconditioner, with the Schur complement approximated as suits A. With
 * S₂ = C + B diag(A)⁻¹Bᵀ: for a mass matrix S is close to S₂; for a Laplacian it is like a pressure mass matrix,
 * which 2 diag(S₂) matches; a time step needs the sum of both inverses; convection needs the commutator.
 */
function blockRecipes(
  { size, blocks }: LinearSystem,
  { kind, inertia, blockSize, convective, nearlyDiagonal }: Character,
): Recipe[] {
  if (kind === "indefinite") return [];
  const method = gmres(size, 60);
  const solver = multigrid();
  const a = kind === "mass" ? "ssor" : multigrid(blockSize);
  const schur = { type: "lsc", solver } as const;
  const commutator: Recipe = { method, preconditioner: { type: "block", a, schur }, steps: UNSURE };
  const sturdy: Recipe = {
    method: gmres(size, 150),
    preconditioner: { type: "block", a: "ilut", schur },
    steps: LAST_RESORT,
  };
  if (kind === "mass") {
    // Where diag(A) is close to A, the full form with it does as well as a sweep, and threads can share it.
    const inner = nearlyDiagonal ? ({ form: "full", a: "jacobi" } as const) : { a };
    return [
      { method, preconditioner: { type: "block", ...inner, schur: { type: "sparse", solver } }, steps: AT_HOME },
      sturdy,
    ];
  }
  if (kind === "other" || convective) return [commutator, sturdy];
  // The inertial part matters once it outweighs the viscous one on the longest pressure waves.
  const timeStep = inertia * blocks.m > 20;
  const viscous = timeStep ? ({ type: "cahouet-chabard", solver } as const) : ({ type: "diagonal", scale: 2 } as const);
  return [{ method, preconditioner: { type: "block", a, schur: viscous }, steps: AT_HOME }, commutator];
}

/** The iterative plans worth trying on a system in canonical form, the most promising first. */
export function recipesFor(system: LinearSystem, character: Character): Recipe[] {
  return system.hasBlocks ? blockRecipes(system, character) : ordinaryRecipes(system, character);
}

export function isAtHome({ steps }: Recipe): boolean {
  return steps <= AT_HOME;
}
