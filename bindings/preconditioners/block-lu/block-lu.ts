import { SaddlepointError } from "../../base/errors.ts";
import { definePreconditioner } from "../../method/definition.ts";
import { innerSolver } from "../../method/parameters.ts";
import { blockInverse } from "../block/forms.ts";
import { solverFor } from "../incomplete/factorization.ts";
import { CITATION, explicitSchurInverse, explicitSchurParameter, factorsOfA, thresholdPlan } from "./explicit-schur.ts";

/**
 *     P = [ Â   0 ] [ I   Â⁻¹Bt ]        Â: an incomplete factorization of A
 *         [ B  −Ŝ ] [ 0     I   ]        Ŝ: one of a sparse approximation of S = C + B A⁻¹Bt
 *
 * All its solves are triangular. P is indefinite, so it serves GMRES or BiCGStab.
 */
export const blockLu = definePreconditioner({
  name: "block-lu",
  summary: "Block LU from incomplete factorizations of A and of an explicit Schur approximation",
  cost: "2 solves with Â, 1 with Ŝ, 1 product with B and Bᵀ",
  citation: CITATION,
  needs: ["blocks"],
  parameters: {
    a: innerSolver('Solver for A. Default "ict", or "ilut" where A is not symmetric'),
    schur: explicitSchurParameter,
  },
  build(system, settings, context) {
    if (context.definite) {
      const message = '"block-lu" is indefinite, but this method needs a definite preconditioner. Try "gmres".';
      throw new SaddlepointError("not-applicable", message);
    }
    const { A } = system.blocks;
    const a = (settings.a ??= thresholdPlan(A));
    const factors = factorsOfA(a, A, context);
    const solveA = factors ? solverFor(factors) : context.inner(a, A, "A");
    return blockInverse("full", system.blocks, solveA, explicitSchurInverse(system, settings.schur, context, factors));
  },
});
