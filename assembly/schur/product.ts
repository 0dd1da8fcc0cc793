import { shareStart } from "../memory/parts";
import { touch } from "../memory/prefetch";
import { Doubles, Ints } from "../memory/span";
import { Accumulator, accumulatorRoom } from "../sparse/accumulator";
import { Csr } from "../sparse/csr";

// S = C + B diag(w) Bt, read from K = [[A, Bt], [B, −C]] with A n×n. Row i of S sums the right parts of rows of K.

const BATCH = 64;
const FETCHED_ROWS = 16;

/** Where the columns from n on begin in each row of K. */
export function findRightParts(part: i32, parts: i32, K: Csr, n: i32, starts: Ints): void {
  for (let i = K.shareStart(part, parts), end = K.shareStart(part + 1, parts); i < end; i++)
    starts[i] = K.lowerBound(i, n);
}

/** The doubles of workspace that each share of `schurProduct` needs. */
export function schurRoom(m: i32): i32 {
  return accumulatorRoom(m) + BATCH;
}

/** The rows that the entries first…last name may lie anywhere. Fetched together, their waits overlap. */
function fetchRightParts(K: Csr, starts: Ints, first: i32, last: i32): void {
  for (let k = first; k < last; k++) {
    const row = K.colIdx[k];
    touch(K.rowPtr.address(row));
    touch(K.colIdx.address(starts[row]));
    touch(K.values.address(starts[row]));
  }
}

function addSchurRow(K: Csr, row: i32, starts: Ints, w: Doubles, factors: Doubles, sum: Accumulator): void {
  for (let k = K.rowPtr[row], end = starts[row]; k < end; k += BATCH) {
    const count = min(BATCH, end - k);
    for (let p = 0; p < count; p++) factors[p] = K.values[k + p] * w[K.colIdx[k + p]];
    sum.addRows(K, starts, count, K.colIdx.from(k), factors);
  }
  if (starts[row] == K.rowPtr[row + 1]) return;
  const own = changetype<Ints>(factors.from(1));
  factors[0] = -1;
  own[0] = row;
  sum.addRows(K, starts, 1, own, factors);
}

/** S in segments. */
export function schurProduct(
  part: i32,
  parts: i32,
  S: Csr,
  room: i32,
  K: Csr,
  starts: Ints,
  w: Doubles,
  work: Doubles,
): i32 {
  const n = K.rows - S.rows;
  const factors = work.from(part * schurRoom(S.rows));
  const sum = Accumulator.inside(factors.from(BATCH), n, S.rows);
  let used = part * room;
  for (let i = shareStart(S.rows, part, parts), end = shareStart(S.rows, part + 1, parts); i < end; i++) {
    if (i % FETCHED_ROWS == 0) fetchRightParts(K, starts, K.rowPtr[n + i], K.rowPtr[n + min(i + FETCHED_ROWS, end)]);
    addSchurRow(K, n + i, starts, w, factors, sum);
    if (used + sum.length > (part + 1) * room) return 1;
    S.rowPtr[i + 1] = sum.takeSorted(n, S.colIdx.from(used), S.values.from(used));
    used += S.rowPtr[i + 1];
  }
  return 0;
}
