import { kernels, withScratch } from "./module.ts";
import type { SparseMatrix } from "./sparse-matrix.ts";
import { Vector } from "./vector.ts";

/** The diagonal of C + B diag(weights) Bt, straight from K = [[A, Bt], [B, −C]]. */
export function schurDiagonal(K: SparseMatrix, weights: Vector): Vector {
  const diagonal = Vector.uninitialized(K.rows - weights.length);
  withScratch((k) => k.schurDiagonal(K.address, weights.length, weights.address, diagonal.address));
  return diagonal;
}

/** A vector that holds `filler` where x is zero, and zero elsewhere. */
export function markZeros(x: Vector, filler: number): Vector {
  const gaps = Vector.uninitialized(x.length);
  kernels().markZeros(x.length, x.address, filler, gaps.address);
  return gaps;
}
