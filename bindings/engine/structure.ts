import { Indices } from "./indices.ts";
import { kernels } from "./module.ts";
import type { SparseMatrix } from "./sparse-matrix.ts";
import type { Vector } from "./vector.ts";

// The kernels behind recognising a system; see assembly/structure.

export function countSign(x: Vector, sign: -1 | 0 | 1): number {
  return kernels().countSign(x.length, x.address, sign);
}

/** A mask of the entries with sign · xᵢ ≤ 0, and their number. */
export function markNonPositive(x: Vector, sign: number): { mask: Indices; count: number } {
  const mask = Indices.uninitialized(x.length);
  return { mask, count: kernels().markNonPositive(x.length, x.address, sign, mask.address) };
}

export function orderByBlock(isDual: Indices, primalCount: number): { order: Indices; unmoved: boolean } {
  const order = Indices.uninitialized(isDual.length);
  return { order, unmoved: kernels().orderByBlock(order.length, isDual.address, primalCount, order.address) === 1 };
}

export function couplingVote(K: SparseMatrix, isDual: Indices, multipliers: Indices): number {
  return kernels().couplingVote(K.address, isDual.address, multipliers.length, multipliers.address);
}
