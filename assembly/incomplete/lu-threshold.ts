import { Csr } from "../sparse/csr";
import { Factors, allocateFactors, pivotTerms, shiftedDiagonal } from "./factors";
import { ColumnQueue, scratchQueue } from "./queue";
import { WorkRow, scratchRow } from "./row";

/** Moves the entries of `row` left of column i into `multipliers`, skipping those of at most `drop`. */
function eliminate(i: i32, drop: f64, F: Factors, row: WorkRow, multipliers: WorkRow, queue: ColumnQueue): void {
  row.enqueue(0, i, queue);
  while (queue.size > 0) {
    const k = queue.pop();
    const entry = row.take(k);
    const multiplier = entry * F.inversePivots[k];
    if (abs(multiplier) <= drop) continue;
    multipliers.add(k, multiplier);
    const known = row.count;
    row.addRow(-entry, F.upper, k);
    row.enqueue(known, i, queue);
  }
}

/** Saad's ILUT: each row keeps its `fill` largest entries in L and in U, and none in U below `drop` times its norm. */
export function thresholdLu(A: Csr, fill: i32, drop: f64, shift: f64): Factors {
  let lowerRoom = A.entries;
  let upperRoom = A.entries;
  const F = allocateFactors(A.rows, lowerRoom, upperRoom, false);
  const row = scratchRow(A.rows);
  const multipliers = scratchRow(A.rows);
  const queue = scratchQueue(A.rows);
  for (let i = 0; i < A.rows; i++) {
    row.addRow(1, A, i);
    const threshold = drop * row.norm();
    const diagonal = shiftedDiagonal(A, i, row.take(i), shift);
    row.add(i, diagonal);
    eliminate(i, drop, F, row, multipliers, queue);
    multipliers.keepLargest(fill, 0);
    lowerRoom = multipliers.moveTo(F.lower, i, 1, lowerRoom);
    const pivot = row.take(i);
    row.keepLargest(fill, threshold);
    if (!F.acceptPivot(i, pivot, diagonal != 0 ? diagonal : pivotTerms(F, i, pivot), row.count == 0)) break;
    upperRoom = row.moveTo(F.upper, i, F.inversePivots[i], upperRoom);
  }
  return F.trim();
}
