// Threshold pivoting inside a front (Duff and Reid, The multifrontal solution of indefinite sparse symmetric linear
// equations). A pivot must lie in the summed block and be large enough for its whole column. A column without one is
// tried again later, and in the end passed on to the parent.
//
// The search goes through a window of columns, from `done` to `end`, which are kept up to date pivot by pivot.

import { Span } from "../memory/span";
import { Column, Front, roundUpToGroup } from "./front";
import { updateColumns } from "./update";

const WINDOW = 8;
const PANEL = 64;
/** Rows stay in place while the diagonal is at least this share of the best entry. */
const DIAGONAL_PREFERENCE = 0.1;

function swapRows<T>(front: Front, a: i32, b: i32, columns: i32): void {
  if (a == b) return;
  for (let j = 0; j < columns; j++) front.column<T>(j).swap(a, b);
  front.rows.swap(a, b);
}

function swapTails<T>(front: Front, a: i32, b: i32, first: i32): void {
  const x = front.column<T>(a);
  const y = front.column<T>(b);
  for (let i = first; i < front.size; i++) {
    const held = x[i];
    x[i] = y[i];
    y[i] = held;
  }
}

/** Brings the entry (row, col) to the diagonal at `to`. In a symmetric front, row = col ≥ to. */
function movePivot<T>(front: Front, row: i32, col: i32, to: i32): void {
  if (!front.symmetric) {
    swapRows<T>(front, to, row, front.size);
    if (col != to) swapTails<T>(front, to, col, 0);
    front.cols.swap(to, col);
  } else if (col != to) {
    swapRows<T>(front, to, col, to);
    swapTails<T>(front, to, col, col + 1);
    const first = front.column<T>(0);
    const stride = front.stride;
    first.swap(to * stride + to, col * stride + col);
    for (let i = to + 1; i < col; i++) first.swap(to * stride + i, i * stride + col);
  }
}

/** Eliminates with the 1×1 pivot at `done`. */
function eliminateOne<T>(front: Front, end: i32): void {
  const p = front.done++;
  const L = front.column<T>(p);
  const pivot = L[p];
  const size = front.size;
  front.coupling[p] = 0;
  Column.scale<T>(L, <T>1 / pivot, p + 1, size);
  for (let j = p + 1; j < end; j++) {
    const column = front.column<T>(j);
    const factor = front.symmetric ? pivot * L[j] : column[p];
    if (factor != 0) Column.subtract<T>(column, factor, L, front.symmetric ? j : p + 1, size);
  }
}

/** Eliminates with the symmetric 2×2 pivot [[a, b], [b, c]] at `done`. */
function eliminateTwo<T>(front: Front, end: i32): void {
  const p = front.done;
  const x = front.column<T>(p);
  const y = front.column<T>(p + 1);
  const a = <f64>x[p];
  const b = <f64>x[p + 1];
  const c = <f64>y[p + 1];
  const scale = 1 / (a * c - b * b);
  for (let i = p + 2; i < front.size; i++) {
    const first = <f64>x[i];
    const second = <f64>y[i];
    x[i] = <T>((c * first - b * second) * scale);
    y[i] = <T>((a * second - b * first) * scale);
  }
  for (let j = p + 2; j < end; j++) {
    Column.subtract<T>(front.column<T>(j), <T>(a * x[j] + b * y[j]), x, j, front.size);
    Column.subtract<T>(front.column<T>(j), <T>(b * x[j] + c * y[j]), y, j, front.size);
  }
  x[p + 1] = 0;
  front.coupling[p] = b;
  front.coupling[p + 1] = 0;
  front.done += 2;
}

/** The largest entry of row i in the columns from `done` to `end`. */
function largestInRow<T>(front: Front, i: i32, end: i32): f64 {
  let largest: f64 = 0;
  for (let j = front.done; j < end; j++) {
    const size = <f64>abs(front.column<T>(j)[i]);
    if (size > largest) largest = size;
  }
  return largest;
}

/** The largest entry of what is left of column j. */
function largestInColumn<T>(front: Front, j: i32): f64 {
  if (!front.symmetric) return Column.largest<T>(front.column<T>(j), front.done, front.size);
  return max(largestInRow<T>(front, j, j), Column.largest<T>(front.column<T>(j), j, front.size));
}

function symmetricEntry<T>(front: Front, i: i32, j: i32): f64 {
  return <f64>front.column<T>(min(i, j))[max(i, j)];
}

/** Tries column j together with the one of the window that it is tied to most. */
function tryPair<T>(front: Front, j: i32, largest: f64, end: i32): void {
  let partner = -1;
  let b = front.noise;
  for (let i = front.done; i < min(end, front.summed); i++) {
    if (i == j || !(abs(symmetricEntry<T>(front, i, j)) > abs(b))) continue;
    partner = i;
    b = symmetricEntry<T>(front, i, j);
  }
  if (partner < 0) return;
  const a = symmetricEntry<T>(front, j, j);
  const c = symmetricEntry<T>(front, partner, partner);
  const other = largestInColumn<T>(front, partner);
  // Both entries of |D⁻¹| (largest, other)ᵀ, which bound L, must stay below 1 / threshold.
  const growth = max(abs(c) * largest + abs(b) * other, abs(b) * largest + abs(a) * other);
  if (!(abs(a * c - b * b) >= max(front.threshold * growth, front.noise * max(abs(b), abs(c))))) return;
  movePivot<T>(front, min(j, partner), min(j, partner), front.done);
  movePivot<T>(front, max(j, partner), max(j, partner), front.done + 1);
  eliminateTwo<T>(front, end);
}

function tryColumn<T>(front: Front, j: i32, end: i32): void {
  const largest = largestInColumn<T>(front, j);
  if (!(largest > front.noise)) return;
  const column = front.column<T>(j);
  let row = j;
  if (!front.symmetric && abs(column[j]) < DIAGONAL_PREFERENCE * largest) {
    for (let i = front.done; i < front.summed; i++) if (abs(column[i]) > abs(column[row])) row = i;
    if (abs(column[j]) >= max(DIAGONAL_PREFERENCE * abs(column[row]), front.threshold * largest)) row = j;
  }
  if (abs(column[row]) >= front.threshold * largest) {
    movePivot<T>(front, row, j, front.done);
    eliminateOne<T>(front, end);
  } else if (front.symmetric) tryPair<T>(front, j, largest, end);
}

/** Tries each column of the window; in the last one, for as long as that finds pivots. */
function searchWindow<T>(front: Front, end: i32): void {
  let before: i32;
  do {
    before = front.done;
    for (let j = before; j < min(end, front.summed); j = max(j + 1, front.done)) tryColumn<T>(front, j, end);
  } while (end >= front.summed && front.done > before);
}

/** Eliminates what it can of the next panel. The columns beyond it are left for `updateColumns`. */
export function eliminatePanel<T>(front: Front, packed: Span<T>): void {
  let end = front.panelEnd;
  const remaining = roundUpToGroup(front.summed) - end;
  front.applied = front.done;
  front.panelEnd += remaining > PANEL + PANEL / 4 ? PANEL : remaining;
  while (end < front.panelEnd) {
    const first = front.done;
    end = min(end + WINDOW, front.panelEnd);
    searchWindow<T>(front, end);
    updateColumns<T>(0, 1, front, first, end, front.panelEnd, packed);
  }
}

/**
 * Where a row and a column have both vanished the matrix is singular. They get the pivot 1 and nothing else, which
 * holds that unknown at 0 for a consistent right side. A root has no parent, so there all that is left is treated so.
 * Returns how many there were.
 */
export function pinNullPivots<T>(front: Front, isRoot: bool): i32 {
  const before = front.done;
  for (let j = before, i = before; j < front.summed; j++) {
    if (!isRoot && largestInColumn<T>(front, j) > front.noise) continue;
    if (isRoot || front.symmetric) i = j;
    else while (i < front.summed && largestInRow<T>(front, i, front.size) > front.noise) i++;
    if (i == front.summed) break;
    const p = front.done++;
    movePivot<T>(front, i++, j, p);
    front
      .column<T>(p)
      .from(p)
      .clear(front.size - p)[0] = 1;
    if (!front.symmetric) for (let c = p + 1; c < front.size; c++) front.column<T>(c)[p] = 0;
    front.coupling[p] = 0;
  }
  return front.done - before;
}
