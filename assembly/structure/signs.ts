import { scratch } from "../memory/heap";
import { alignedStart } from "../memory/parts";
import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";

// Telling multipliers from primal unknowns. Each `mark` kernel fills isDual with 0 and 1, and returns the number of
// multipliers, or −1 where the matrix does not have the form that it looks for.

const OPEN = -1;
const VOTES_PER_ROW = 16;

/** How many entries of x have the given sign (−1, 0 or 1). */
export function countSign(part: i32, parts: i32, n: i32, x: Doubles, sign: f64): i32 {
  const zero = f64x2.splat(0);
  const factor = f64x2.splat(sign);
  const end = alignedStart(n, part + 1, parts);
  let count = 0;
  for (let i = alignedStart(n, part, parts); i < end; i += 2) {
    const matches = sign == 0 ? f64x2.eq(x.lanes(i), zero) : f64x2.gt(f64x2.mul(factor, x.lanes(i)), zero);
    count += popcnt(i64x2.bitmask(matches) & (i + 1 < end ? 3 : 1));
  }
  return count;
}

/** Whether unknown i has an entry in a column whose diagonal is zero. */
function touchesZeroDiagonal(K: Csr, i: i32, diagonal: Doubles): bool {
  for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) {
    if (diagonal[K.colIdx[k]] == 0 && K.values[k] != 0) return true;
  }
  return false;
}

/** The plain case, in which the zeros of the diagonal are the multipliers. Returns 1 if two of them are coupled. */
export function markZeroDiagonals(part: i32, parts: i32, K: Csr, diagonal: Doubles, isDual: Ints): i32 {
  for (let i = K.shareStart(part, parts), end = K.shareStart(part + 1, parts); i < end; i++) {
    isDual[i] = i32(diagonal[i] == 0);
    if (isDual[i] && touchesZeroDiagonal(K, i, diagonal)) return 1;
  }
  return 0;
}

/** Gives the open neighbours of `seed`, and theirs in turn, the opposite role. False if two multipliers meet. */
function alternateFrom(K: Csr, seed: i32, isDual: Ints, diagonal: Doubles, queue: Ints): bool {
  queue[0] = seed;
  for (let head = 0, tail = 1; head < tail; head++) {
    const i = queue[head];
    for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) {
      const j = K.colIdx[k];
      if (K.values[k] == 0 || diagonal[j] != 0) continue;
      if (isDual[j] == OPEN) {
        isDual[j] = 1 - isDual[i];
        queue[tail++] = j;
      } else if (isDual[i] == 1 && isDual[j] == 1) return false;
    }
  }
  return true;
}

function touchesPrimal(K: Csr, i: i32, isDual: Ints, diagonal: Doubles): bool {
  for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) {
    const j = K.colIdx[k];
    if (diagonal[j] != 0 && isDual[j] == 0 && K.values[k] != 0) return true;
  }
  return false;
}

/**
 * By the diagonal, whose primal entries have the given sign. A semi-definite block has nothing in a row whose diagonal
 * is zero. So a neighbour of a zero is primal even with the other sign (A is indefinite), and neighbouring zeros take
 * turns (A is singular).
 */
export function markByDiagonal(K: Csr, diagonal: Doubles, sign: f64, isDual: Ints): i32 {
  const n = K.rows;
  for (let i = 0; i < n; i++) {
    const entry = sign * diagonal[i];
    isDual[i] = entry == 0 ? OPEN : i32(entry < 0 && !touchesZeroDiagonal(K, i, diagonal));
  }
  const queue = scratch<i32>(n);
  // Zeros beside a primal unknown are multipliers. Where there is no such clue, multipliers tend to come last.
  for (let pass = 0; pass < 2; pass++) {
    for (let i = n - 1; i >= 0; i--) {
      if (isDual[i] != OPEN || (pass == 0 && !touchesPrimal(K, i, isDual, diagonal))) continue;
      isDual[i] = 1;
      if (!alternateFrom(K, i, isDual, diagonal, queue)) return -1;
    }
  }
  let count = 0;
  for (let i = 0; i < n; i++) count += isDual[i];
  return count;
}

/** Whether some |kᵢⱼ kⱼᵢ| exceeds |kᵢᵢ kⱼⱼ|, which no change of units can bring about in a definite matrix. */
function outweighsDiagonal(K: Csr, i: i32, diagonal: Doubles): bool {
  for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) {
    const j = K.colIdx[k];
    if (abs(K.values[k] * K.at(j, i)) > 2 * abs(diagonal[i] * diagonal[j])) return true;
  }
  return false;
}

/** By diagonals that are below `share` of their row, as a small regularization of either sign leaves them. */
export function markSmallDiagonals(
  part: i32,
  parts: i32,
  K: Csr,
  diagonal: Doubles,
  rowSizes: Doubles,
  share: f64,
  isDual: Ints,
): i32 {
  let count = 0;
  for (let i = K.shareStart(part, parts), end = K.shareStart(part + 1, parts); i < end; i++) {
    isDual[i] = i32(abs(diagonal[i]) <= share * rowSizes[i] && outweighsDiagonal(K, i, diagonal));
    count += isDual[i];
  }
  return count;
}

/** Gives roles to the part of K that is connected to queue[0]; returns its size, or −1 where two roles conflict. */
function spreadRoles(K: Csr, diagonal: Doubles, isDual: Ints, queue: Ints): i32 {
  let tail = 1;
  for (let head = 0; head < tail; head++) {
    const i = queue[head];
    for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) {
      const j = K.colIdx[k];
      const entry = K.values[k];
      const mirror = K.at(j, i);
      // What is left of cancellation during assembly has no meaningful sign.
      if (abs(entry * mirror) <= 1e-16 * abs(diagonal[i] * diagonal[j])) continue;
      const role = isDual[i] ^ i32(abs(entry + mirror) <= 1e-6 * abs(entry));
      if (isDual[j] == OPEN) queue[tail++] = j;
      else if (isDual[j] != role) return -1;
      isDual[j] = role;
    }
  }
  return tail;
}

/**
 * By the form [[A, Bᵀ], [−B, C]], whose diagonal has one sign throughout: kᵢⱼ = −kⱼᵢ holds between the blocks and
 * nowhere else. The smaller side of each connected part is taken for the multipliers.
 */
export function markByOpposedEntries(K: Csr, diagonal: Doubles, isDual: Ints): i32 {
  const queue = scratch<i32>(K.rows);
  isDual.fill(K.rows, OPEN);
  let count = 0;
  for (let seed = 0; seed < K.rows; seed++) {
    if (isDual[seed] != OPEN) continue;
    isDual[seed] = 0;
    queue[0] = seed;
    const size = spreadRoles(K, diagonal, isDual, queue);
    if (size < 0) return -1;
    let duals = 0;
    for (let p = 0; p < size; p++) duals += isDual[queue[p]];
    if (2 * duals > size) for (let p = 0; p < size; p++) isDual[queue[p]] ^= 1;
    count += min(duals, size - duals);
  }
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

/** The mean of sign(kᵢⱼ kⱼᵢ) over some couplings of some hundred multipliers i: 1 for B against Bᵀ, −1 for −B. */
export function couplingVote(K: Csr, isDual: Ints, count: i32, multipliers: Ints): f64 {
  let vote = 0.0;
  let voters = 0;
  for (let p = 0, step = 1 + count / 256; p < count; p += step) {
    const i = multipliers[p];
    for (let k = K.rowPtr[i], end = K.rowPtr[i + 1], enough = voters + VOTES_PER_ROW; k < end && voters < enough; k++) {
      if (isDual[K.colIdx[k]] || K.values[k] == 0) continue;
      vote += Math.sign(K.values[k]) * Math.sign(K.at(K.colIdx[k], i));
      voters++;
    }
  }
  return vote / max(voters, 1);
}
