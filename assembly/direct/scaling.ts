// The scaling under which pivots are compared. Bringing the largest entries to 1 is not enough: that is as true of
// [[εA, Bᵀ], [B, 0]] as of the system in its natural units, and there no diagonal pivot would do. Bringing the sums of
// the rows and columns to 1 (Sinkhorn and Knopp) has one answer whatever the units were.

import { scratch } from "../memory/heap";
import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";
import { nearestPowerOfTwo } from "../sparse/equilibrate";

const MOST_SWEEPS = 20;
/** The sweeps end when the sums differ by less than this factor. */
const SETTLED_SPREAD = 4;
/** Scaled entries that differ by less than this count as equal. */
const SYMMETRY_TOLERANCE = 1e-14;
/** The sign of a scaled entry below this may be an accident of rounding. */
const SIGNIFICANT = 1e-10;

/** Where an entry outweighs both its diagonals, the unknown with the smaller diagonal makes way. */
function limitByNeighbours(A: Csr, i: i32, roots: Doubles, inRow: Doubles, inColumn: Doubles): void {
  const own = roots[i];
  let largest = inRow[i];
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const j = A.colIdx[k];
    const size = abs(A.values[k]);
    const other = roots[j];
    if (size <= own * other) continue;
    if (other > own) largest = max(largest, size / other);
    else if (own > other) inColumn[j] = max(inColumn[j], size / own);
  }
  inRow[i] = largest;
}

/** A first guess that makes the diagonal 1 where it can. */
function scaleByDiagonal(A: Csr, left: Doubles, right: Doubles): void {
  const n = A.rows;
  const roots = scratch<f64>(n);
  for (let i = 0; i < n; i++) roots[i] = sqrt(abs(A.at(i, i)));
  left.copyFrom(roots, n);
  right.copyFrom(roots, n);
  for (let i = 0; i < n; i++) limitByNeighbours(A, i, roots, left, right);
  for (let i = 0; i < n; i++) {
    left[i] = left[i] > 1e-300 ? 1 / left[i] : 1;
    right[i] = right[i] > 1e-300 ? 1 / right[i] : 1;
  }
}

function sumRow(A: Csr, i: i32, factor: f64, right: Doubles, columnSums: Doubles): f64 {
  const colIdx = A.colIdx;
  const values = A.values;
  let sum: f64 = 0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const size = abs(values[k]) * factor * right[colIdx[k]];
    sum += size;
    columnSums[colIdx[k]] += size;
  }
  return sum;
}

/** Divides each factor by the root of its sum. Returns the largest sum over the least. */
function correct(n: i32, sums: Doubles, factors: Doubles): f64 {
  let least = Infinity;
  let largest: f64 = 0;
  for (let i = 0; i < n; i++) {
    const sum = sums[i];
    if (sum == 0) continue;
    if (sum < least) least = sum;
    if (sum > largest) largest = sum;
    factors[i] /= sqrt(sum);
  }
  return largest / least;
}

/** Powers of two that bring the absolute sums of the rows and columns of diag(left) A diag(right) near 1. */
export function balanceSums(A: Csr, left: Doubles, right: Doubles): void {
  const n = A.rows;
  scaleByDiagonal(A, left, right);
  const rowSums = scratch<f64>(n);
  const columnSums = scratch<f64>(n);
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    columnSums.clear(n);
    for (let i = 0; i < n; i++) rowSums[i] = sumRow(A, i, left[i], right, columnSums);
    if (max(correct(n, rowSums, left), correct(n, columnSums, right)) < SETTLED_SPREAD) break;
  }
  for (let i = 0; i < n; i++) {
    left[i] = nearestPowerOfTwo(left[i]);
    right[i] = nearestPowerOfTwo(right[i]);
  }
}

const enum Symmetry {
  Exact,
  UpToSigns,
  None,
}

/** Compares the entries left of the diagonal in row i with their mirror images, at which `cursor` points in turn. */
function compareRow(A: Csr, i: i32, left: Doubles, right: Doubles, cursor: Ints): Symmetry {
  const colIdx = A.colIdx;
  const values = A.values;
  let found = Symmetry.Exact;
  let k = A.rowPtr[i];
  for (const end = A.rowPtr[i + 1]; k < end && colIdx[k] < i; k++) {
    const j = colIdx[k];
    const last = A.rowPtr[j + 1];
    let at = cursor[j];
    for (; at < last && colIdx[at] < i; at++) {
      if (abs(values[at] * left[j] * right[colIdx[at]]) > SYMMETRY_TOLERANCE) return Symmetry.None;
    }
    const mirror = at < last && colIdx[at] == i ? values[at++] * left[j] * right[i] : 0;
    const own = values[k] * left[i] * right[j];
    cursor[j] = at;
    if (abs(own - mirror) <= SYMMETRY_TOLERANCE) continue;
    if (abs(own + mirror) > SYMMETRY_TOLERANCE) return Symmetry.None;
    found = Symmetry.UpToSigns;
  }
  cursor[i] = k + i32(k < A.rowPtr[i + 1] && colIdx[k] == i);
  return found;
}

function symmetryOf(A: Csr, left: Doubles, right: Doubles, cursor: Ints): Symmetry {
  let found = Symmetry.Exact;
  for (let i = 0; i < A.rows && found != Symmetry.None; i++) found = max(found, compareRow(A, i, left, right, cursor));
  for (let i = 0; i < A.rows && found != Symmetry.None; i++) {
    for (let k = cursor[i]; k < A.rowPtr[i + 1]; k++) {
      if (abs(A.values[k] * left[i] * right[A.colIdx[k]]) > SYMMETRY_TOLERANCE) return Symmetry.None;
    }
  }
  return found;
}

/** Sets left = ±right, with signs that make the entries along a spanning forest equal to their mirror images. */
function propagateSigns(A: Csr, left: Doubles, right: Doubles, queue: Ints): void {
  left.clear(A.rows);
  for (let root = 0, head = 0, tail = 0; root < A.rows; root++) {
    if (left[root] != 0) continue;
    left[root] = right[root];
    for (queue[tail++] = root; head < tail; head++) {
      const i = queue[head];
      for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
        const j = A.colIdx[k];
        if (left[j] != 0 || abs(A.values[k] * right[i] * right[j]) < SIGNIFICANT) continue;
        left[j] = copysign(right[j], left[i] * A.values[k]) * copysign(1, A.at(j, i));
        queue[tail++] = j;
      }
    }
  }
}

/** If A is symmetric but for the signs of its rows, changes `left` so that diag(left) A diag(right) is symmetric. */
export function symmetrizeScaling(A: Csr, left: Doubles, right: Doubles): bool {
  const work = scratch<i32>(A.rows);
  const signed = scratch<f64>(A.rows).copyFrom(right, A.rows);
  let symmetry = symmetryOf(A, signed, right, work);
  if (symmetry == Symmetry.UpToSigns) {
    propagateSigns(A, signed, right, work);
    symmetry = symmetryOf(A, signed, right, work);
  }
  if (symmetry == Symmetry.Exact) left.copyFrom(signed, A.rows);
  return symmetry == Symmetry.Exact;
}
