import { shareStart } from "../memory/parts";
import { Ints } from "../memory/span";
import { Csr } from "../sparse/csr";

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
