// A front needs the columns of its pivots as well as their rows. This gathers `Factorization.below` for it.
// `places` has a list as long as the matrix for each share: first of counts, then of the next place in each column.

import { Ints } from "../memory/span";
import { rowShareStart } from "../ordering/pattern";
import { Csr, allocateCsr } from "../sparse/csr";
import { Factorization } from "./factorization";

function countRow(A: Csr, i: i32, rank: Ints, counts: Ints): void {
  const colIdx = A.colIdx;
  const row = rank[i];
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const col = rank[colIdx[k]];
    counts[col] += i32(col < row);
  }
}

export function countLower(part: i32, parts: i32, F: Factorization, places: Ints): void {
  const counts = places.from(part * F.A.rows).clear(F.A.rows);
  for (let i = rowShareStart(F.A, part, parts), end = rowShareStart(F.A, part + 1, parts); i < end; i++) {
    countRow(F.A, i, F.tree.rank, counts);
  }
}

export function allocateLower(F: Factorization, parts: i32, places: Ints): void {
  const n = F.A.rows;
  const below = allocateCsr(n, n, 0);
  let total = 0;
  for (let col = 0; col < n; col++) {
    for (let part = 0; part < parts; part++) {
      const count = places[part * n + col];
      places[part * n + col] = total;
      total += count;
    }
    below.rowPtr[col + 1] = total;
  }
  F.below = below.reserve(total);
}

function copyRow(F: Factorization, i: i32, next: Ints): void {
  const colIdx = F.A.colIdx;
  const values = F.A.values;
  const rows = F.below.colIdx;
  const scaled = F.below.values;
  const right = F.right;
  const rank = F.tree.rank;
  const row = rank[i];
  const factor = F.left[i];
  for (let k = F.A.rowPtr[i], end = F.A.rowPtr[i + 1]; k < end; k++) {
    const j = colIdx[k];
    if (rank[j] >= row) continue;
    const at = next.advance(rank[j]);
    rows[at] = row;
    scaled[at] = values[k] * factor * right[j];
  }
}

export function fillLower(part: i32, parts: i32, F: Factorization, places: Ints): void {
  for (let i = rowShareStart(F.A, part, parts), end = rowShareStart(F.A, part + 1, parts); i < end; i++) {
    copyRow(F, i, places.from(part * F.A.rows));
  }
}
