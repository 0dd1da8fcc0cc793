import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";

/** Marks the unknowns with sign · diagonalᵢ ≤ 0 as multipliers and returns how many there are. */
export function markNonPositive(n: i32, diagonal: Doubles, sign: f64, isDual: Ints): i32 {
  let count = 0;
  for (let i = 0; i < n; i++) {
    isDual[i] = i32(sign * diagonal[i] <= 0);
    count += isDual[i];
  }
  return count;
}

/** How many entries of x have the given sign (−1, 0 or 1). */
export function countSign(n: i32, x: Doubles, sign: i32): i32 {
  let count = 0;
  for (let i = 0; i < n; i++) count += i32(i32(x[i] > 0) - i32(x[i] < 0) == sign);
  return count;
}

/** Lists the primal unknowns and then the multipliers. Returns whether that leaves every unknown in its place. */
export function orderByBlock(n: i32, isDual: Ints, primalCount: i32, order: Ints): bool {
  let unmoved = true;
  for (let i = 0, primal = 0, dual = primalCount; i < n; i++) {
    const place = isDual[i] ? dual++ : primal++;
    order[place] = i;
    if (place != i) unmoved = false;
  }
  return unmoved;
}

/** Σ sign(kᵢⱼ kⱼᵢ) over the couplings of some hundred multipliers i: negative when K has −B against Bᵀ. */
export function couplingVote(K: Csr, isDual: Ints, count: i32, multipliers: Ints): i32 {
  let vote = 0;
  for (let p = 0, step = 1 + count / 256; p < count; p += step) {
    const i = multipliers[p];
    for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) {
      if (isDual[K.colIdx[k]]) continue;
      const product = K.values[k] * K.at(K.colIdx[k], i);
      vote += i32(product > 0) - i32(product < 0);
    }
  }
  return vote;
}
