import { scratch } from "../memory/heap";
import { shareStart } from "../memory/parts";
import { Doubles, Ints } from "../memory/span";
import { Csr, accumulate, allocateCsr } from "../sparse/csr";

export function findRoot(parent: Ints, i: i32): i32 {
  while (parent[i] != i) {
    parent[i] = parent[parent[i]];
    i = parent[i];
  }
  return i;
}

/** Joins unknown i with its neighbours; returns how many components that merged. */
function joinNeighbours(K: Csr, parent: Ints, i: i32): i32 {
  let merged = 0;
  let own = findRoot(parent, i);
  for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) {
    const j = K.colIdx[k];
    if (parent[j] == own) continue;
    const other = findRoot(parent, j);
    if (other == own || K.values[k] == 0) continue;
    parent[max(own, other)] = min(own, other);
    own = min(own, other);
    merged++;
  }
  return merged;
}

/** Hangs each unknown below its first neighbour, which joins most of a mesh at once. Returns the number of roots. */
export function plantForest(part: i32, parts: i32, K: Csr, parent: Ints): i32 {
  let roots = 0;
  for (let i = shareStart(K.rows, part, parts), end = shareStart(K.rows, part + 1, parts); i < end; i++) {
    parent[i] = firstNeighbour(K, i);
    roots += i32(parent[i] == i);
  }
  return roots;
}

function firstNeighbour(K: Csr, i: i32): i32 {
  for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) if (K.values[k] != 0) return min(i, K.colIdx[k]);
  return i;
}

/** Turns that forest into the numbers of the connected components of K, and returns how many there are. */
export function labelComponents(K: Csr, roots: i32, labels: Ints): i32 {
  const n = K.rows;
  // A parent comes before its children, so one pass in order takes each unknown to its root, or to its root's number.
  for (let i = 0; roots > 1 && i < n; i++) labels[i] = labels[labels[i]];
  for (let i = n - 1; roots > 1 && i >= 0; i--) roots -= joinNeighbours(K, labels, i);
  if (roots == 1) labels.clear(n);
  else for (let i = 0, next = 0; i < n; i++) labels[i] = labels[i] == i ? next++ : labels[labels[i]];
  return roots;
}

/**
 * Clears `annulled` for the components on which image = K z is more than rounding, where terms = |K| z and z has
 * entries 0 and 1. The rows with z = 0 and those with z = 1 are judged apart, since their units may differ, and a
 * single row counts unless it is negligible within its own row of K.
 */
export function judgeComponents(
  n: i32,
  count: i32,
  labels: Ints,
  z: Doubles,
  image: Doubles,
  terms: Doubles,
  rowSizes: Doubles,
  annulled: Ints,
): void {
  const leak = scratch<f64>(2 * count).clear(2 * count);
  const size = scratch<f64>(2 * count).clear(2 * count);
  for (let i = 0; i < n; i++) {
    const remainder = abs(image[i]);
    const group = 2 * labels[i] + i32(z[i] != 0);
    leak[group] += remainder;
    size[group] += terms[i];
    if (remainder > 1e-10 * terms[i] && remainder > 1e-13 * rowSizes[i]) annulled[labels[i]] = 0;
  }
  for (let group = 0; group < 2 * count; group++) if (leak[group] > 1e-13 * size[group]) annulled[group >> 1] = 0;
}

/** One row for each annulled component that meets z, holding z on that component. */
export function componentVectors(n: i32, count: i32, labels: Ints, z: Doubles, annulled: Ints): Csr {
  const rowOf = scratch<i32>(count).fill(count, -1);
  let rows = 0;
  for (let i = 0; i < n; i++) if (z[i] != 0 && annulled[labels[i]] && rowOf[labels[i]] < 0) rowOf[labels[i]] = rows++;
  const Z = allocateCsr(rows, n, 0);
  if (rows == 0) return Z;
  const lengths = Z.rowPtr.from(1).clear(rows);
  for (let i = 0; i < n; i++) if (z[i] != 0 && annulled[labels[i]]) lengths.advance(rowOf[labels[i]]);
  Z.reserve(accumulate(Z.rowPtr, rows));
  const next = scratch<i32>(rows).copyFrom(Z.rowPtr, rows);
  for (let i = 0; i < n; i++) {
    if (z[i] == 0 || !annulled[labels[i]]) continue;
    const place = next.advance(rowOf[labels[i]]);
    Z.colIdx[place] = i;
    Z.values[place] = z[i];
  }
  return Z;
}

/** x ← x − Σ zᵢ zᵢᵀx over the orthonormal rows zᵢ of Z. */
export function projectOutRows(Z: Csr, x: Doubles): void {
  for (let i = 0; i < Z.rows; i++) {
    const start = Z.rowPtr[i];
    const end = Z.rowPtr[i + 1];
    let dot = 0.0;
    for (let k = start; k < end; k++) dot += Z.values[k] * x[Z.colIdx[k]];
    for (let k = start; k < end; k++) x[Z.colIdx[k]] -= dot * Z.values[k];
  }
}
