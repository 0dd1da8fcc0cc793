import { scratch } from "../memory/heap";
import { Lanes } from "../memory/lanes";
import { Doubles } from "../memory/span";
import { Csr } from "../sparse/csr";

const ROWS_PER_CALL = 1024;
const SAMPLED_ROWS = 8192;
const HISTORIES = 4096;

// Each row ends with the entry next to the diagonal, whose unknown is the last to be ready.

function forwardRows(L: Csr, first: i32, last: i32, b: Doubles, x: Doubles): void {
  const rowPtr = L.rowPtr;
  const colIdx = L.colIdx;
  let columns = colIdx.address(rowPtr[first]);
  let values = L.values.address(rowPtr[first]);
  for (let i = first; i < last; i++) {
    const end = colIdx.address(rowPtr[i + 1]);
    let sum = b[i];
    if ((end - columns) & 4) {
      sum -= load<f64>(values) * x[load<i32>(columns)];
      columns += 4;
      values += 8;
    }
    for (; columns < end; columns += 8, values += 16) {
      sum -= load<f64>(values) * x[load<i32>(columns)];
      sum -= load<f64>(values, 8) * x[load<i32>(columns, 4)];
    }
    x[i] = sum;
  }
}

function backwardRows(U: Csr, first: i32, last: i32, scale: Doubles, x: Doubles): void {
  const rowPtr = U.rowPtr;
  const colIdx = U.colIdx;
  let columns = colIdx.address(rowPtr[last]);
  let values = U.values.address(rowPtr[last]);
  for (let i = last - 1; i >= first; i--) {
    const start = colIdx.address(rowPtr[i]);
    let sum = scale[i] * x[i];
    if ((columns - start) & 4) {
      columns -= 4;
      values -= 8;
      sum -= load<f64>(values) * x[load<i32>(columns)];
    }
    while (columns > start) {
      columns -= 8;
      values -= 16;
      sum -= load<f64>(values, 8) * x[load<i32>(columns, 4)];
      sum -= load<f64>(values) * x[load<i32>(columns)];
    }
    x[i] = sum;
  }
}

/**
 * Forward with a null `scale`, else backward. It takes four entries at a time, so that most rows need one step, and
 * masks out those that it reads past the end of a row.
 */
function erraticRows(T: Csr, first: i32, last: i32, scale: Doubles, b: Doubles, x: Doubles): void {
  const backward = scale.address() != 0;
  const rowPtr = T.rowPtr;
  const colIdx = T.colIdx;
  const values = T.values;
  for (let done = 0; done < last - first; done++) {
    const i = backward ? last - 1 - done : first + done;
    const end = rowPtr[i + 1];
    let k = rowPtr[i];
    let sum = f64x2.splat(0);
    do {
      const left = i32x4.splat(end - k);
      const columns = colIdx.address(k);
      const entries = values.address(k);
      const x01 = Lanes.gather(x.address(load<i32>(columns)), x.address(load<i32>(columns, 4)));
      const x23 = Lanes.gather(x.address(load<i32>(columns, 8)), x.address(load<i32>(columns, 12)));
      const low = v128.and(f64x2.mul(v128.load(entries), x01), i32x4.gt_s(left, i32x4(0, 0, 1, 1)));
      const high = v128.and(f64x2.mul(v128.load(entries, 16), x23), i32x4.gt_s(left, i32x4(2, 2, 3, 3)));
      sum = f64x2.add(sum, f64x2.add(low, high));
      k += 4;
    } while (k < end);
    x[i] = (backward ? scale[i] * b[i] : b[i]) - Lanes.sum(sum);
  }
}

/**
 * Whether the rows' lengths follow no pattern, as on an unstructured mesh. The processor then mispredicts the end of
 * most rows, which costs more than masked entries do. Like it, this guesses each length from the three before.
 */
export function hasErraticRows(T: Csr): bool {
  if (T.rows < SAMPLED_ROWS) return false;
  const guesses = scratch<i32>(HISTORIES).clear(HISTORIES);
  let misses = 0;
  for (let sample = 0, history = 0; sample < SAMPLED_ROWS; sample++) {
    // Eight runs of consecutive rows, spread over the matrix.
    const i = (sample >> 10) * (T.rows >> 3) + (sample & 1023);
    const length = T.rowPtr[i + 1] - T.rowPtr[i];
    misses += i32(guesses[history] != length);
    guesses[history] = length;
    history = ((history << 4) ^ length) & (HISTORIES - 1);
  }
  return 3 * misses > SAMPLED_ROWS;
}

function canOverread(T: Csr, last: i32): bool {
  return T.rowPtr[last] + 4 <= T.entries;
}

/** x = (I + L)⁻¹ b for a strictly lower triangular L; x may be b. */
export function solveUnitLower(L: Csr, erratic: bool, b: Doubles, x: Doubles): void {
  for (let first = 0; first < L.rows; first += ROWS_PER_CALL) {
    const last = min(L.rows, first + ROWS_PER_CALL);
    if (erratic && canOverread(L, last)) erraticRows(L, first, last, changetype<Doubles>(0), b, x);
    else forwardRows(L, first, last, b, x);
  }
}

/** x ← (I + U)⁻¹ diag(scale) x for a strictly upper triangular U. */
export function solveUnitUpper(U: Csr, erratic: bool, scale: Doubles, x: Doubles): void {
  for (let last = U.rows; last > 0; last -= ROWS_PER_CALL) {
    const first = max(0, last - ROWS_PER_CALL);
    if (erratic && canOverread(U, last)) erraticRows(U, first, last, scale, x, x);
    else backwardRows(U, first, last, scale, x);
  }
}

function transposedRows(L: Csr, first: i32, last: i32, x: Doubles): void {
  const rowPtr = L.rowPtr;
  const colIdx = L.colIdx;
  let columns = colIdx.address(rowPtr[last]);
  let values = L.values.address(rowPtr[last]);
  for (let i = last - 1; i >= first; i--) {
    const start = colIdx.address(rowPtr[i]);
    const known = v128.load64_splat(x.address(i));
    if ((columns - start) & 4) {
      columns -= 4;
      values -= 8;
      const unknown = x.address(load<i32>(columns));
      store<f64>(unknown, load<f64>(unknown) - load<f64>(values) * f64x2.extract_lane(known, 0));
    }
    while (columns > start) {
      columns -= 8;
      values -= 16;
      const farther = x.address(load<i32>(columns));
      const nearer = x.address(load<i32>(columns, 4));
      const pair = f64x2.sub(Lanes.gather(farther, nearer), f64x2.mul(v128.load(values), known));
      v128.store64_lane(farther, pair, 0);
      v128.store64_lane(nearer, pair, 1);
    }
  }
}

/** x ← (I + L)⁻ᵀ x: each unknown, once it is final, is taken out of the equations above it. */
export function solveUnitLowerTransposed(L: Csr, x: Doubles): void {
  for (let last = L.rows; last > 0; last -= ROWS_PER_CALL) transposedRows(L, max(0, last - ROWS_PER_CALL), last, x);
}
