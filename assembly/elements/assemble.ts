import { scratch, scratchRecord } from "../memory/heap";
import { Doubles, Ints } from "../memory/span";
import { Csr, accumulate, allocateCsr } from "../sparse/csr";
import { sortEntries } from "../sparse/sort";

/** A sum below this share of its terms' magnitudes has cancelled, and is not stored. */
const CANCELLED: f64 = 64 * f64.EPSILON;

@final
@unmanaged
class Form {
  rowsPerCell: i32;
  colsPerCell: i32;
  terms: i32;
  colOfCell: Ints;
  factors: Doubles;
  tables: Doubles;
  /** For each column: the last row that met it, and its sum and the magnitude of its terms in that row. */
  lastRow: Ints;
  sums: Doubles;
  magnitudes: Doubles;
}

/** Appends a row to A. `uses` are the `count` positions cell · rowsPerCell + i at which it occurs. */
function assembleRow(form: Form, row: i32, uses: Ints, count: i32, A: Csr): void {
  const width = form.colsPerCell;
  const terms = form.terms;
  const lastRow = form.lastRow;
  const sums = form.sums;
  const magnitudes = form.magnitudes;
  const columns = A.colIdx.from(A.rowPtr[row]);
  let length = 0;
  for (let u = 0; u < count; u++) {
    const cell = uses[u] / form.rowsPerCell;
    const factors = form.factors.from(cell * terms);
    const cellColumns = form.colOfCell.from(cell * width);
    let table = form.tables.from((uses[u] - cell * form.rowsPerCell) * width * terms);
    for (let j = 0; j < width; j++, table = table.from(terms)) {
      const col = cellColumns[j];
      if (lastRow[col] != row) {
        lastRow[col] = row;
        sums[col] = 0;
        magnitudes[col] = 0;
        columns[length++] = col;
      }
      let sum = sums[col];
      let magnitude = magnitudes[col];
      for (let t = 0; t < terms; t++) {
        const term = factors[t] * table[t];
        sum += term;
        magnitude += abs(term);
      }
      sums[col] = sum;
      magnitudes[col] = magnitude;
    }
  }

  const values = A.values.from(A.rowPtr[row]);
  let kept = 0;
  for (let k = 0; k < length; k++) {
    const col = columns[k];
    if (abs(sums[col]) < CANCELLED * magnitudes[col] || sums[col] == 0) continue;
    columns[kept] = col;
    values[kept++] = sums[col];
  }
  sortEntries(kept, columns, values);
  A.rowPtr[row + 1] = A.rowPtr[row] + kept;
}

/**
 * Sums the element matrices Eᵢⱼ = Σₜ factors[cell, t] · tables[i, j, t] into a matrix, one row at a time. On straight
 * cells every form has this shape, with tables from the reference cell.
 */
export function assembleCells(
  cells: i32,
  rows: i32,
  rowsPerCell: i32,
  rowOfCell: Ints,
  cols: i32,
  colsPerCell: i32,
  colOfCell: Ints,
  terms: i32,
  factors: Doubles,
  tables: Doubles,
): Csr {
  const positions = cells * rowsPerCell;
  const starts = scratch<i32>(rows + 1).clear(rows + 1);
  for (let k = 0; k < positions; k++) starts.advance(rowOfCell[k] + 1);
  accumulate(starts, rows);
  const next = scratch<i32>(rows).copyFrom(starts, rows);
  const uses = scratch<i32>(positions);
  for (let k = 0; k < positions; k++) uses[next.advance(rowOfCell[k])] = k;

  const form = scratchRecord<Form>();
  form.rowsPerCell = rowsPerCell;
  form.colsPerCell = colsPerCell;
  form.terms = terms;
  form.colOfCell = colOfCell;
  form.factors = factors;
  form.tables = tables;
  form.lastRow = scratch<i32>(cols).fill(cols, -1);
  form.sums = scratch<f64>(cols);
  form.magnitudes = scratch<f64>(cols);

  const A = allocateCsr(rows, cols, 0).reserve(<i64>positions * colsPerCell);
  for (let row = 0; row < rows; row++) assembleRow(form, row, uses.from(starts[row]), starts[row + 1] - starts[row], A);
  return A.trim();
}
