import { SaddlepointError } from "../../base/errors.ts";
import { Arena } from "../../engine/arena.ts";
import type { SparseMatrix } from "../../engine/sparse-matrix.ts";
import { countSign, naturalFactors } from "../../engine/structure.ts";
import type { Vector } from "../../engine/vector.ts";
import type { Findings } from "./findings.ts";

export interface Scaling {
  left: Vector;
  right: Vector;
}

/**
 * Symmetric factors that give A and the Schur complement C + B diag(A)⁻¹Bᵀ unit diagonals. They undo any change of
 * units, which balancing the largest entries does not: that is content with A = 0 beside B = 1.
 */
function naturalScaling({ matrix, diagonal, partition }: Findings): Vector {
  return naturalFactors(matrix!, diagonal!, partition?.isDual);
}

/** The largest natural factor over the smallest, apart from penalty rows. */
export function unitSpread(findings: Findings): number {
  const factors = naturalScaling(findings);
  if (findings.penalty) factors.setProduct(factors, findings.penalty.scaling.clone().invert());
  return factors.max() / factors.min();
}

function equilibrate(K: SparseMatrix, findings: Findings): Scaling {
  const { diagonal, partition } = findings;
  if (!partition && countSign(diagonal!, 0) > 0) return K.equilibration();
  const factors = naturalScaling(findings);
  // Rows and columns may have units of their own, which no symmetric scaling removes.
  const { left, right } = Arena.temporarily((outer) => {
    const balance = K.scaledBy(factors, factors).equilibration();
    return { left: balance.left.moveTo(outer), right: balance.right.moveTo(outer) };
  });
  return { left: left.setProduct(left, factors), right: right.setProduct(right, factors) };
}

/** The scaling under which a method runs: full equilibration, or only what takes the penalties out. */
export function findScaling(findings: Findings, wanted: boolean): Scaling | undefined {
  const { matrix, penalty } = findings;
  if (!wanted) return penalty && { left: penalty.scaling, right: penalty.scaling };
  if (matrix) return equilibrate(matrix, findings);
  throw new SaddlepointError("not-applicable", 'Equilibration needs the entries of K. Use scaling: "none".');
}
