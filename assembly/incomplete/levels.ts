import { scratch } from "../memory/heap";
import { Ints } from "../memory/span";
import { Csr, allocateCsr } from "../sparse/csr";
import { ColumnQueue, scratchQueue } from "./queue";
import { WorkRow, scratchRow } from "./row";

/** levᵢⱼ = minₖ (levᵢₖ + levₖⱼ + 1) over the earlier rows k of `levels`, whose upper parts begin at `upperStart`. */
function findRow(A: Csr, i: i32, most: f64, levels: Csr, upperStart: Ints, row: WorkRow, queue: ColumnQueue): void {
  row.addRow(0, A, i);
  row.add(i, 0);
  row.enqueue(0, i, queue);
  while (queue.size > 0) {
    const k = queue.pop();
    const base = row.values[k] + 1;
    if (base > most) continue;
    const known = row.count;
    for (let q = upperStart[k], end = levels.rowPtr[k + 1]; q < end; q++) {
      const j = levels.colIdx[q];
      const level = base + levels.values[q];
      if (level <= most && (row.add(j, 0) || level < row.values[j])) row.values[j] = level;
    }
    row.enqueue(known, i, queue);
  }
}

/** The pattern of ILU(most), with the level of fill of each entry as its value. */
export function fillLevels(A: Csr, most: i32): Csr {
  let room = A.entries;
  const levels = allocateCsr(A.rows, A.cols, room);
  const upperStart = scratch<i32>(A.rows);
  const row = scratchRow(A.cols);
  const queue = scratchQueue(A.cols);
  for (let i = 0; i < A.rows; i++) {
    findRow(A, i, most, levels, upperStart, row, queue);
    room = row.moveTo(levels, i, 1, room);
    upperStart[i] = levels.lowerBound(i, i + 1);
  }
  return levels.trim();
}
