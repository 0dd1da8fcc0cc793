import { Arena } from "../../engine/arena.ts";
import { productOperator, sumOperator, type Operator } from "../../engine/operator.ts";
import { markZeros, schurDiagonal } from "../../engine/schur.ts";
import { SparseMatrix } from "../../engine/sparse-matrix.ts";
import type { Vector } from "../../engine/vector.ts";
import type { Blocks, LinearSystem } from "../../method/system.ts";

// The Schur complement S = C + B A⁻¹Bt and its sparse stand-ins.

/** What to add to a diagonal to turn its zeros into entries of a typical size; undefined if it has no zero. */
function gapsOf(diagonal: Vector): Vector | undefined {
  if (diagonal.indexOf(0) < 0) return undefined;
  return markZeros(diagonal, diagonal.norm() / Math.sqrt(diagonal.length) || 1);
}

/** The inverse of a diagonal, in place. A zero counts as an entry of a typical size. */
function invertDiagonal(diagonal: Vector): Vector {
  return Arena.temporarily(() => {
    const gaps = gapsOf(diagonal);
    return (gaps ? diagonal.addScaled(1, gaps) : diagonal).invert();
  });
}

/** diag(A)⁻¹, without cutting A out of K. */
export function inverseDiagonalOfA({ matrix, blocks }: LinearSystem): Vector {
  return Arena.temporarily((outer) => invertDiagonal(matrix.diagonal().slice(0, blocks.n).clone()).moveTo(outer));
}

/** C + product, where a zero row of both gets a diagonal entry. */
export function completeSchur(product: SparseMatrix, C: SparseMatrix): SparseMatrix {
  const S = C.entries > 0 ? product.plus(C) : product;
  const gaps = gapsOf(S.diagonal());
  return gaps ? S.plus(SparseMatrix.fromDiagonal(gaps)) : S;
}

/** C + B diag(weights) Bt, by default for diag(A)⁻¹. */
export function sparseSchur(system: LinearSystem, weights?: Vector): SparseMatrix {
  const { blocks } = system;
  return Arena.temporarily((outer) => {
    const product = blocks.B.scaledBy(undefined, weights ?? inverseDiagonalOfA(system)).times(blocks.Bt);
    return completeSchur(product, blocks.C).moveTo(outer);
  });
}

/** The inverse of the diagonal of `sparseSchur`, without forming the product. */
export function inverseSchurDiagonal(system: LinearSystem): Vector {
  return Arena.temporarily((outer) =>
    invertDiagonal(schurDiagonal(system.matrix, inverseDiagonalOfA(system))).moveTo(outer),
  );
}

/** C + B · middle · Bt, as an action. */
export function schurOperator({ B, Bt, C }: Pick<Blocks, "B" | "Bt" | "C">, middle: Operator): Operator {
  const product = productOperator(B, middle, Bt);
  return C.isZero() ? product : sumOperator(1, product, 1, C);
}
