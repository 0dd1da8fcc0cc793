import { shareStart } from "../memory/parts";
import { Bytes, Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";
import { sortEntries } from "../sparse/sort";

/**
 * sums += Σₚ factors[p] · (row rows[p] of M), for p < count. Lists the columns that were touched and returns their
 * number. The list is written without a branch, as it could not be predicted.
 */
function addRows(M: Csr, count: i32, rows: Ints, factors: Doubles, sums: Doubles, seen: Bytes, touched: Ints): i32 {
  const rowPtr = M.rowPtr;
  const colIdx = M.colIdx;
  const values = M.values;
  let length = 0;
  for (let p = 0; p < count; p++) {
    const factor = factors[p];
    for (let k = rowPtr[rows[p]], end = rowPtr[rows[p] + 1]; k < end; k++) {
      const j = colIdx[k];
      touched[length] = j;
      length += 1 - <i32>seen[j];
      seen[j] = 1;
      sums[j] += factor * values[k];
    }
  }
  return length;
}

/** Moves the touched sums to `gathered`, and leaves the accumulator empty. */
function collect(length: i32, touched: Ints, sums: Doubles, seen: Bytes, gathered: Doubles): void {
  for (let k = 0; k < length; k++) {
    const j = touched[k];
    gathered[k] = sums[j];
    sums[j] = 0;
    seen[j] = 0;
  }
}

/** The bytes of scratch that each share of `galerkinProduct` needs for n fine unknowns. */
export function galerkinScratchBytes(n: i32): f64 {
  return 24.0 * (n + 8);
}

/** C = R A P in segments. Each row of R A is formed and used at once, so that product is never stored. */
export function galerkinProduct(part: i32, parts: i32, C: Csr, room: i32, R: Csr, A: Csr, P: Csr, work: Doubles): i32 {
  const n = A.rows + 8;
  const sums = work.from(3 * n * part).clear(n);
  const middle = sums.from(n);
  const touched = changetype<Ints>(middle.from(n));
  const seen = changetype<Bytes>(touched.from(n)).clear(n);
  let used = part * room;
  for (let row = shareStart(C.rows, part, parts), end = shareStart(C.rows, part + 1, parts); row < end; row++) {
    const start = R.rowPtr[row];
    const count = addRows(
      A,
      R.rowPtr[row + 1] - start,
      R.colIdx.from(start),
      R.values.from(start),
      sums,
      seen,
      touched,
    );
    collect(count, touched, sums, seen, middle);
    if (used + C.cols + 1 > (part + 1) * room) return 1;
    const length = addRows(P, count, touched, middle, sums, seen, C.colIdx.from(used));
    collect(length, C.colIdx.from(used), sums, seen, C.values.from(used));
    sortEntries(length, C.colIdx.from(used), C.values.from(used));
    C.rowPtr[row + 1] = length;
    used += length;
  }
  return 0;
}
