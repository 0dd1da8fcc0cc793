import { allocate, allocateRecord, resize, scratch, scratchRecord } from "../memory/heap";
import { Doubles, Ints } from "../memory/span";
import { Csr, allocateCsr } from "../sparse/csr";
import { WorkRow, scratchRow } from "./row";

/** While a row still changes, it drops only entries this much smaller than those that it drops in the end. */
const EARLY_DROP = 0.01;
/** The least diagonal entry of R, as a share of its column's norm. */
const LEAST_DIAGONAL = 1e-14;

/** F ≈ Q (diag(diagonal) + upper), where Qᵀ is a sequence of plane rotations. */
@final
@unmanaged
export class GivensQr {
  upper: Csr;
  diagonal: Doubles;
  rotations: i32;
  room: i32;
  /** Two rows for each rotation. */
  planes: Ints;
  /** Its cosine and sine. */
  angles: Doubles;

  record(j: i32, i: i32, cosine: f64, sine: f64): void {
    if (this.rotations == this.room) {
      this.room *= 2;
      this.planes = resize<i32>(this.planes, 2 * <i64>this.room);
      this.angles = resize<f64>(this.angles, 2 * <i64>this.room);
    }
    const place = 2 * this.rotations++;
    this.planes[place] = j;
    this.planes[place + 1] = i;
    this.angles[place] = cosine;
    this.angles[place + 1] = sine;
  }
}

/** Rows that change their length. One that outgrows its place moves to the end, with room to spare. */
@final
@unmanaged
class RowPool {
  start: Ints;
  length: Ints;
  capacity: Ints;
  columns: Ints;
  values: Doubles;
  used: i64;
  room: i64;

  /** Empties row j and makes room for `count` entries in it. */
  reopen(j: i32, count: i32): void {
    this.length[j] = 0;
    if (count <= this.capacity[j]) return;
    this.start[j] = <i32>this.used;
    this.capacity[j] = count + (count >> 1);
    this.used += this.capacity[j];
    if (this.used <= this.room) return;
    this.room = 2 * this.used;
    this.columns = resize<i32>(this.columns, this.room);
    this.values = resize<f64>(this.values, this.room);
  }

  @inline
  append(j: i32, column: i32, value: f64): void {
    const place = this.start[j] + this.length.advance(j);
    this.columns[place] = column;
    this.values[place] = value;
  }
}

function scratchPool(rows: i32): RowPool {
  const pool = scratchRecord<RowPool>();
  pool.start = scratch<i32>(rows).clear(rows);
  pool.length = scratch<i32>(rows);
  pool.capacity = scratch<i32>(rows).clear(rows);
  pool.columns = scratch<i32>(0);
  pool.values = scratch<f64>(0);
  pool.used = pool.room = 0;
  return pool;
}

/** Rotates row j of R and `row` in the columns beyond j. `spread` is a dense row that is zero before and after. */
function rotate(R: RowPool, j: i32, row: WorkRow, cosine: f64, sine: f64, spread: Doubles, limits: Doubles): void {
  for (let q = R.start[j], end = q + R.length[j]; q < end; q++) {
    spread[R.columns[q]] = R.values[q];
    row.add(R.columns[q], 0);
  }
  R.reopen(j, row.count);
  for (let q = 0; q < row.count; q++) {
    const k = row.columns[q];
    const above = cosine * spread[k] + sine * row.values[k];
    row.values[k] = cosine * row.values[k] - sine * spread[k];
    spread[k] = 0;
    if (abs(above) > EARLY_DROP * limits[k]) R.append(j, k, above);
  }
}

/** The first column of `row` that is large enough to be rotated away, or i. */
function nextColumn(row: WorkRow, i: i32, limits: Doubles): i32 {
  let first = i;
  for (let q = 0; q < row.count; q++) {
    const k = row.columns[q];
    if (k < first && abs(row.values[k]) > limits[k]) first = k;
  }
  return first;
}

/** Drops the entries up to column j, and the tiny ones other than the diagonal entry i. */
function thin(row: WorkRow, j: i32, i: i32, limits: Doubles): void {
  let kept = 0;
  for (let q = 0; q < row.count; q++) {
    const k = row.columns[q];
    if (k > j && (k == i || abs(row.values[k]) > EARLY_DROP * limits[k])) row.columns.swap(q, kept++);
  }
  row.truncate(kept);
}

/** Rotates row i into the rows of R above it; what is left of it becomes row i of R. */
function absorbRow(i: i32, row: WorkRow, qr: GivensQr, R: RowPool, spread: Doubles, limits: Doubles): void {
  for (let j = nextColumn(row, i, limits); j < i; j = nextColumn(row, i, limits)) {
    const below = row.values[j];
    thin(row, j, i, limits);
    const radius = Math.hypot(qr.diagonal[j], below);
    const cosine = qr.diagonal[j] / radius;
    qr.diagonal[j] = radius;
    qr.record(j, i, cosine, below / radius);
    rotate(R, j, row, cosine, below / radius, spread, limits);
  }
  qr.diagonal[i] = row.take(i);
  thin(row, i, i, limits);
  R.reopen(i, row.count);
  for (let q = 0; q < row.count; q++) R.append(i, row.columns[q], row.values[row.columns[q]]);
  row.clear();
}

/** Incomplete QR of a square F. An entry of at most drop · normsₖ in column k is neither rotated away nor kept. */
export function incompleteGivens(F: Csr, norms: Doubles, drop: f64): GivensQr {
  const n = F.rows;
  const qr = allocateRecord<GivensQr>();
  qr.diagonal = allocate<f64>(n);
  qr.rotations = 0;
  qr.room = n + 1;
  qr.planes = allocate<i32>(2 * qr.room);
  qr.angles = allocate<f64>(2 * qr.room);
  const R = scratchPool(n);
  const row = scratchRow(n);
  const spread = scratch<f64>(n).clear(n);
  const limits = scratch<f64>(n);
  for (let k = 0; k < n; k++) limits[k] = drop * norms[k];
  for (let i = 0; i < n; i++) {
    row.addRow(1, F, i);
    absorbRow(i, row, qr, R, spread, limits);
  }

  qr.upper = allocateCsr(n, n, 0);
  for (let j = 0, room = 0; j < n; j++) {
    if (abs(qr.diagonal[j]) <= LEAST_DIAGONAL * norms[j]) qr.diagonal[j] = norms[j];
    for (let q = R.start[j], end = q + R.length[j]; q < end; q++) {
      if (abs(R.values[q]) > limits[R.columns[q]]) row.add(R.columns[q], R.values[q]);
    }
    room = row.moveTo(qr.upper, j, 1, room);
  }
  qr.upper.trim();
  return qr;
}

/** x ← Qᵀx, or x ← Q x to undo it. */
export function applyRotations(qr: GivensQr, undo: bool, x: Doubles): void {
  const planes = qr.planes;
  const angles = qr.angles;
  const count = qr.rotations;
  for (let done = 0; done < count; done++) {
    const place = 2 * (undo ? count - 1 - done : done);
    const cosine = angles[place];
    const sine = undo ? -angles[place + 1] : angles[place + 1];
    const above = x[planes[place]];
    const below = x[planes[place + 1]];
    x[planes[place]] = cosine * above + sine * below;
    x[planes[place + 1]] = cosine * below - sine * above;
  }
}
