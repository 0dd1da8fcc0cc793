import { gmres } from "../krylov/gmres.ts";
import { defineMethod } from "../method/definition.ts";
import { innerSolver } from "../method/parameters.ts";
import { schurDescent } from "./descent.ts";
import { schurGmres } from "./schur-reduction.ts";
import {
  CITATION,
  explicitSchurInverse,
  explicitSchurParameter,
  thresholdPlan,
} from "../preconditioners/block-lu/explicit-schur.ts";

/** The outer iteration takes A⁻¹ for exact, so the inner one goes nearly as far as rounding lets it. */
const INNER = { tolerance: 1e-12, maxIterations: 1000 };

/** Solves S y = B A⁻¹f − g, preconditioned by the Ŝ of "block-lu", and then A x = f − Bt y. */
export const condensation = defineMethod({
  name: "condensation",
  summary: 'CG or GMRES on the exact Schur complement, with the Schur factors of "block-lu"',
  cost: "1 accurate solve with A, 1 with Ŝ, 1 product with B and Bᵀ",
  citation: CITATION,
  needs: ["blocks"],
  preconditioned: false,
  parameters: {
    a: innerSolver('Accurate solver for A. Default CG with "ict", or GMRES with "ilut", to 1e-12'),
    schur: explicitSchurParameter,
    restart: gmres.parameters.restart,
  },
  build(system, settings, context) {
    const { blocks } = system;
    const { A } = blocks;
    settings.a ??= { type: A.isSymmetric() ? "cg" : "gmres", preconditioner: thresholdPlan(A), ...INNER };
    const solveA = context.inner(settings.a, A, "A");
    const solveS = explicitSchurInverse(system, settings.schur, context);
    return system.matrix.isSymmetric()
      ? schurDescent(blocks, solveA, solveS, true)
      : schurGmres(blocks, solveA, solveS, settings.restart, context.varying);
  },
});
