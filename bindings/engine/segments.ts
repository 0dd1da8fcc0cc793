import { kernels } from "./module.ts";
import { SparseMatrix } from "./sparse-matrix.ts";

/** Builds a matrix whose shares each write a segment of their own, and starts over with more room if one runs out. */
export function inSegments(
  [rows, cols]: [number, number],
  parts: number,
  firstRoom: number,
  fill: (matrix: number, room: number) => number,
): SparseMatrix {
  for (let room = Math.ceil(firstRoom); ; room *= 2) {
    const unfinished = SparseMatrix.uninitialized(rows, cols, Math.min(parts * room, 2 ** 31 - 1));
    if (fill(unfinished.address, room) === 0) {
      kernels().closeSegments(unfinished.address, parts, room);
      return new SparseMatrix(unfinished.address);
    }
    unfinished.release();
  }
}
