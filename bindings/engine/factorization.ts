import { kernels, withScratch } from "./module.ts";
import type { Operator } from "./operator.ts";
import type { SparseMatrix } from "./sparse-matrix.ts";
import { Vector } from "./vector.ts";

/** The inverse of a matrix, from a sparse factorization. */
export function factorize(matrix: SparseMatrix): Operator {
  const { left, right } = matrix.equilibration();
  const scaled = matrix.scaledBy(left, right);
  const factors = withScratch((k) => k.factorColumns(scaled.address));
  scaled.release();
  const work = Vector.zeros(matrix.rows);
  const inverse = (transposed: boolean): Operator => ({
    rows: matrix.rows,
    cols: matrix.rows,
    apply(b, x) {
      kernels().solveColumns(factors, transposed, work.setProduct(b, transposed ? right : left).address, x.address);
      x.setProduct(x, transposed ? left : right);
    },
    transposed: () => inverse(!transposed),
  });
  return inverse(false);
}
