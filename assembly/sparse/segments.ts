import { shareStart } from "../memory/parts";
import { Csr, accumulate } from "./csr";

// Rows of unknown length are made in one pass: each share writes into a segment of its own, `room` entries long, and
// puts the row lengths in rowPtr[1…]. A share returns 1 if it runs out of room.

/** Moves the segments together and turns the lengths into row pointers. */
export function closeSegments(C: Csr, parts: i32, room: i32): void {
  accumulate(C.rowPtr, C.rows);
  for (let part = 1; part < parts; part++) {
    const start = C.rowPtr[shareStart(C.rows, part, parts)];
    const count = C.rowPtr[shareStart(C.rows, part + 1, parts)] - start;
    C.colIdx.from(start).copyFrom(C.colIdx.from(part * room), count);
    C.values.from(start).copyFrom(C.values.from(part * room), count);
  }
  C.trim();
}
