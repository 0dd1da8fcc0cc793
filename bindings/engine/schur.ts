import { Indices } from "./indices.ts";
import { kernels } from "./module.ts";
import { partsFor, runParts } from "./parts.ts";
import type { SparseMatrix } from "./sparse-matrix.ts";
import { Vector } from "./vector.ts";

/** The diagonal of C + B diag(weights) Bt, straight from K = [[A, Bt], [B, −C]]. */
export function schurDiagonal(K: SparseMatrix, weights: Vector): Vector {
  const diagonal = Vector.uninitialized(K.rows - weights.length);
  const [n, parts] = [weights.length, partsFor(K.entries)];
  const cursors = Indices.uninitialized(parts * n);
  runParts(
    kernels().schurDiagonal,
    parts,
    K.address,
    K.isSymmetric(),
    n,
    weights.address,
    cursors.address,
    diagonal.address,
  );
  cursors.release();
  return diagonal;
}

/** A vector that holds `filler` where x is zero, and zero elsewhere. */
export function markZeros(x: Vector, filler: number): Vector {
  const gaps = Vector.uninitialized(x.length);
  kernels().markZeros(x.length, x.address, filler, gaps.address);
  return gaps;
}
