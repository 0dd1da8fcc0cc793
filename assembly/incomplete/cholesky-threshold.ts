import { scratch, scratchRecord } from "../memory/heap";
import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";
import { Factors, allocateFactors } from "./factors";
import { WorkRow, scratchRow } from "./row";

/** Finds the columns of U while it grows by rows: each row waits in the list of the next column that it touches. */
@final
@unmanaged
class WaitingRows {
  /** For each column, the first row in its list, or −1. */
  first: Ints;
  next: Ints;
  /** For each row, the position of the entry that it waits with. */
  position: Ints;

  file(U: Csr, row: i32, position: i32): void {
    if (position == U.rowPtr[row + 1]) return;
    this.position[row] = position;
    this.next[row] = this.first[U.colIdx[position]];
    this.first[U.colIdx[position]] = row;
  }
}

/** row −= Σₖ uₖᵢ dₖ (row k of U from column i on) */
function subtractEarlierRows(i: i32, F: Factors, waiting: WaitingRows, row: WorkRow): void {
  const U = F.upper;
  for (let k = waiting.first[i]; k >= 0;) {
    const next = waiting.next[k];
    const position = waiting.position[k];
    row.addEntries(-U.values[position] / F.inversePivots[k], U, position, U.rowPtr[k + 1]);
    waiting.file(U, k, position + 1);
    k = next;
  }
}

function dropSmall(row: WorkRow, threshold: f64, roots: Doubles): void {
  for (let k = 0; k < row.count; k++) {
    const j = row.columns[k];
    if (abs(row.values[j]) <= threshold * roots[j]) row.values[j] = 0;
  }
}

/** The Cholesky factor `upper`. Each row keeps its `fill` largest entries, and none below drop · √(aᵢᵢ aⱼⱼ). */
export function thresholdCholesky(A: Csr, fill: i32, drop: f64, shift: f64): Factors {
  const n = A.rows;
  let room = A.entries;
  const F = allocateFactors(n, 0, room, true);
  const row = scratchRow(n);
  const roots = scratch<f64>(n);
  for (let i = 0; i < n; i++) roots[i] = sqrt(abs(A.at(i, i)));
  const waiting = scratchRecord<WaitingRows>();
  waiting.first = scratch<i32>(n).fill(n, -1);
  waiting.next = scratch<i32>(n);
  waiting.position = scratch<i32>(n);

  for (let i = 0; i < n; i++) {
    row.addEntries(1, A, A.lowerBound(i, i), A.rowPtr[i + 1]);
    const diagonal = row.take(i) * (1 + shift);
    subtractEarlierRows(i, F, waiting, row);
    const pivot = diagonal + row.take(i);
    dropSmall(row, drop * roots[i], roots);
    row.keepLargest(fill, 0);
    if (!F.acceptPivot(i, pivot, diagonal, row.count == 0)) break;
    room = row.moveTo(F.upper, i, F.inversePivots[i], room);
    waiting.file(F.upper, i, F.upper.rowPtr[i]);
  }
  return F.trim();
}
