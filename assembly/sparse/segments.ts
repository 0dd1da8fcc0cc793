import { shareStart } from "../memory/parts";
import { Csr, accumulate } from "./csr";

// Rows of unknown length are made in one pass: each share writes into a segment of its own, `room` entries long, and
// puts the row lengths in rowPtr[1…]. A share returns 1 if it runs out of room.

/** Moves `count` entries of C down. Only ranges that do not overlap may be moved in several shares. */
export function moveEntries(part: i32, parts: i32, C: Csr, from: i32, to: i32, count: i32): void {
  const first = shareStart(count, part, parts);
  const own = shareStart(count, part + 1, parts) - first;
  C.colIdx.from(to + first).copyFrom(C.colIdx.from(from + first), own);
  C.values.from(to + first).copyFrom(C.values.from(from + first), own);
}

/** Turns the lengths into row pointers. */
export function sumLengths(C: Csr): void {
  accumulate(C.rowPtr, C.rows);
}

export function trimCsr(C: Csr): void {
  C.trim();
}
