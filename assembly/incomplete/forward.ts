import { Csr, allocateCsr } from "../sparse/csr";
import { WorkRow, scratchRow } from "./row";

/** row −= Σₖ lᵢₖ Xₖ; with `onPattern`, only in the columns that the row has. */
function subtractEarlierRows(L: Csr, i: i32, X: Csr, onPattern: bool, row: WorkRow): void {
  const given = row.count;
  for (let p = L.rowPtr[i], end = L.rowPtr[i + 1]; p < end; p++) row.addRow(-L.values[p], X, L.colIdx[p]);
  if (onPattern) row.truncate(given);
}

/**
 * X ≈ (I + L)⁻¹ G by rows. A row keeps the pattern of G or else its `fill` largest entries above `drop` times the
 * norm of its row of G.
 */
export function incompleteForward(L: Csr, G: Csr, onPattern: bool, fill: i32, drop: f64): Csr {
  let room = G.entries;
  const X = allocateCsr(G.rows, G.cols, room);
  const row = scratchRow(G.cols);
  for (let i = 0; i < G.rows; i++) {
    row.addRow(1, G, i);
    const threshold = drop * row.norm();
    subtractEarlierRows(L, i, X, onPattern, row);
    if (!onPattern) row.keepLargest(fill, threshold);
    room = row.moveTo(X, i, 1, room);
  }
  return X.trim();
}
