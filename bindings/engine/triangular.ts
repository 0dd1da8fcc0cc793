import { kernels, withScratch } from "./module.ts";
import { squareOperator, symmetricOperator, type Operator } from "./operator.ts";
import { SparseMatrix } from "./sparse-matrix.ts";
import { requireLength, type Vector } from "./vector.ts";

/** The matrix (I + lower) D (I + upper), with strict triangles. */
export interface TriangularFactors {
  readonly lower: SparseMatrix;
  readonly inversePivots: Vector;
  /** Absent where it is the transpose of `lower`. */
  readonly upper?: SparseMatrix;
}

function isErratic(T: SparseMatrix): boolean {
  return withScratch((k) => k.hasErraticRows(T.address)) === 1;
}

/** x ← (I + upper)⁻¹ D⁻¹ x. A missing `upper` is made only for erratic rows, whose kernel repays the copy. */
function backSubstitution({ lower, inversePivots, upper }: TriangularFactors): (x: Vector) => void {
  const U = upper ?? (isErratic(lower) ? lower.transposed() : undefined);
  if (!U) return (x) => kernels().solveUnitLowerTransposed(lower.address, x.setProduct(inversePivots, x).address);
  const erratic = isErratic(U);
  return (x) => kernels().solveUnitUpper(U.address, erratic, inversePivots.address, x.address);
}

/** The inverse of a product of factors, by substitution. Its input and output may be one vector. */
export function substitution(factors: TriangularFactors): Operator {
  const { lower, inversePivots, upper } = factors;
  const [size, erratic, finish] = [lower.rows, isErratic(lower), backSubstitution(factors)];
  const apply: Operator["apply"] = (b, x) => {
    requireLength(b, size);
    requireLength(x, size);
    kernels().solveUnitLower(lower.address, erratic, b.address, x.address);
    finish(x);
  };
  if (!upper) return symmetricOperator(size, apply);
  const transposed = (): Operator =>
    substitution({ lower: upper.transposed(), inversePivots, upper: lower.transposed() });
  return { ...squareOperator(size, apply), transposed };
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
