// In a flow problem the block of the velocities often falls apart into two or three copies of one scalar block, which
// only the multipliers join. The copies of a node are not neighbours, yet every good separator takes them together.
// Merging them beforehand leaves a graph half as large to order.

import { scratch } from "../memory/heap";
import { Bytes, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";
import { Graph } from "./graph";

const MOST_COPIES = 3;

/** The lowest vertex of the set of v, in a forest whose links point down. */
function findLowest(link: Ints, v: i32): i32 {
  while (link[v] != v) {
    link[v] = link[link[v]];
    v = link[v];
  }
  return v;
}

function joinNeighbours(graph: Graph, v: i32, isPrimal: Bytes, link: Ints): void {
  const adjacent = graph.adjacent;
  let own = v;
  for (let k = graph.start[v], end = graph.start[v + 1]; k < end; k++) {
    const u = adjacent[k];
    if (u > v || !isPrimal[u] || link[u] == own) continue;
    const other = findLowest(link, u);
    link[max(own, other)] = min(own, other);
    own = min(own, other);
  }
}

/** Whether two vertices have a common neighbour. */
function areClose(graph: Graph, v: i32, w: i32, marks: Ints): bool {
  for (let k = graph.start[v]; k < graph.start[v + 1]; k++) marks[graph.adjacent[k]] = v;
  for (let k = graph.start[w]; k < graph.start[w + 1]; k++) if (marks[graph.adjacent[k]] == v) return true;
  return false;
}

/** Whether the vertices at the same place in two lists are mostly close, judged by a sample. */
function runAlongside(graph: Graph, first: Ints, second: Ints, size: i32, marks: Ints): bool {
  let tried = 0;
  let close = 0;
  for (let k = 0; k < size; k += 1 + size / 200, tried++) close += i32(areClose(graph, first[k], second[k], marks));
  return 2 * close >= tried;
}

/** Puts the copies of each node in one group, and returns the number of groups: all vertices if there are no copies. */
export function groupCopies(graph: Graph, A: Csr, groupOf: Ints): i32 {
  const n = graph.size;
  const isPrimal = scratch<u8>(n);
  let primal = 0;
  for (let v = 0; v < n; v++) {
    isPrimal[v] = u8(A.at(v, v) != 0);
    primal += <i32>isPrimal[v];
  }
  if (primal == n) return n;
  const link = scratch<i32>(n);
  for (let v = 0; v < n; v++) link[v] = v;
  for (let v = 0; v < n; v++) if (isPrimal[v]) joinNeighbours(graph, v, isPrimal, link);
  const sizes = scratch<i32>(n).clear(n);
  let size = 0;
  for (let v = 0; v < n; v++) {
    link[v] = link[link[v]];
    size = max(size, sizes.advance(link[v]) + 1);
  }
  if (size <= n / (2 * MOST_COPIES)) return n;

  // The components of the largest size, one after another.
  const members = scratch<i32>(n);
  const next = groupOf;
  let listed = 0;
  for (let v = 0; v < n; v++) {
    if (sizes[link[v]] != size) continue;
    if (link[v] == v) {
      next[v] = listed;
      listed += size;
    }
    members[next.advance(link[v])] = v;
  }
  const marks = sizes.fill(n, -1);
  for (let v = 0; v < n; v++) link[v] = v;
  for (let copy = size; copy < listed; copy += size) {
    if (!runAlongside(graph, members, members.from(copy), size, marks)) continue;
    for (let k = 0; k < size; k++) link[max(members[k], members[copy + k])] = min(members[k], members[copy + k]);
  }
  let groups = 0;
  for (let v = 0; v < n; v++) groupOf[v] = link[v] == v ? groups++ : groupOf[link[v]];
  return groups;
}
