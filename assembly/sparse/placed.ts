import { shareStart } from "../memory/parts";
import { Ints } from "../memory/span";
import { Csr } from "./csr";

// P[rowPlace[i], colPlace[j]] = A[top + i, left + j] for a block of `rows` × `cols`, with unsorted rows. A is read in
// order and P written anywhere, since a processor waits for what it reads but not for what it writes.

function blockLength(A: Csr, row: i32, left: i32, right: i32): i32 {
  return A.lowerBound(row, right) - A.lowerBound(row, left);
}

/** Puts the lengths in P.rowPtr[1…], which starts out cleared. */
export function countPlaced(
  part: i32,
  parts: i32,
  A: Csr,
  top: i32,
  rows: i32,
  rowPlace: Ints,
  left: i32,
  cols: i32,
  P: Csr,
): void {
  for (let i = shareStart(rows, part, parts), end = shareStart(rows, part + 1, parts); i < end; i++) {
    P.rowPtr[rowPlace[i] + 1] = blockLength(A, top + i, left, left + cols);
  }
}

function placeRow(A: Csr, row: i32, left: i32, right: i32, colPlace: Ints, P: Csr, start: i32): void {
  const colIdx = A.colIdx;
  const values = A.values;
  const first = A.lowerBound(row, left);
  const newIdx = P.colIdx.from(start - first);
  const newValues = P.values.from(start - first);
  for (let k = first, end = A.lowerBound(row, right); k < end; k++) {
    newIdx[k] = colPlace[colIdx[k] - left];
    newValues[k] = values[k];
  }
}

export function fillPlaced(
  part: i32,
  parts: i32,
  A: Csr,
  top: i32,
  rows: i32,
  rowPlace: Ints,
  left: i32,
  cols: i32,
  colPlace: Ints,
  P: Csr,
): void {
  for (let i = shareStart(rows, part, parts), end = shareStart(rows, part + 1, parts); i < end; i++) {
    placeRow(A, top + i, left, left + cols, colPlace, P, P.rowPtr[rowPlace[i]]);
  }
}
