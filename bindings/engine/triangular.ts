import { kernels, withScratch } from "./module.ts";
import type { Operator } from "./operator.ts";
import { SparseMatrix } from "./sparse-matrix.ts";
import { requireLength, type Vector } from "./vector.ts";

/** The matrix (I + lower) D (I + upper), with strict triangles. */
export interface TriangularFactors {
  readonly lower: SparseMatrix;
  readonly inversePivots: Vector;
  readonly upper: SparseMatrix;
  /** Whether `upper` is known to be the transpose of `lower`. */
  readonly symmetric?: boolean;
}

function transposedFactors(factors: TriangularFactors): TriangularFactors {
  const { lower, inversePivots, upper, symmetric } = factors;
  if (symmetric) return factors;
  return { lower: upper.transposed(), inversePivots, upper: lower.transposed() };
}

/** The inverse of a product of factors, by substitution. Its input and output may be one vector. */
export function substitution(factors: TriangularFactors): Operator {
  const { lower, inversePivots, upper } = factors;
  const size = inversePivots.length;
  const [erraticL, erraticU] = [lower, upper].map((T) => withScratch((k) => k.hasErraticRows(T.address)) === 1);
  return {
    rows: size,
    cols: size,
    apply(b, x) {
      requireLength(b, size);
      requireLength(x, size);
      kernels().solveUnitLower(lower.address, erraticL, b.address, x.address);
      kernels().solveUnitUpper(upper.address, erraticU, inversePivots.address, x.address);
    },
    transposed: () => substitution(transposedFactors(factors)),
  };
}

export type Direction = "forward" | "backward" | "symmetric";

/** Factors of the SOR splitting of A, for weights ω/aᵢᵢ: D/ω + L, D/ω + U, or (D/ω + L)(D/ω)⁻¹(D/ω + U). */
export function sweepFactors(A: SparseMatrix, weights: Vector, direction: Direction): TriangularFactors {
  const triangle = (lowest: number, highest: number, left?: Vector, right?: Vector): SparseMatrix => {
    const band = A.band(lowest, highest);
    const scaled = band.scaledBy(left, right);
    band.release();
    return scaled;
  };
  const none = (): SparseMatrix => SparseMatrix.zero(A.rows, A.rows);
  return {
    lower: direction === "backward" ? none() : triangle(-Infinity, -1, undefined, weights),
    inversePivots: weights.clone(),
    upper: direction === "forward" ? none() : triangle(1, Infinity, weights),
  };
}

/** Improves x in place by xᵢ += weightsᵢ (b − A x)ᵢ, row after row; a symmetric sweep goes down and then up. */
export function sweep(A: SparseMatrix, weights: Vector, direction: Direction, b: Vector, x: Vector): void {
  for (const vector of [weights, b, x]) requireLength(vector, A.rows);
  if (direction !== "backward") kernels().sweepRows(A.address, false, weights.address, b.address, x.address);
  if (direction !== "forward") kernels().sweepRows(A.address, true, weights.address, b.address, x.address);
}
