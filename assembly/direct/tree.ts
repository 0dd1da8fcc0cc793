// The elimination tree of an ordered graph and the length of each column of the factor, in time nearly linear in the
// graph (Gilbert, Ng and Peyton, An efficient algorithm to compute row and column counts for sparse Cholesky
// factorization). Nothing the size of the factor is made, so a hopeless order costs no more than a good one.

import { allocate, allocateRecord, scratch } from "../memory/heap";
import { Ints } from "../memory/span";
import { Graph, fetchAhead } from "../ordering/graph";
import { findRoot } from "../structure/components";

/** Nodes are numbered in postorder; a root's parent is −1. */
@final
@unmanaged
export class EliminationTree {
  graph: Graph;
  vertexAt: Ints;
  nodeOf: Ints;
  parent: Ints;
  /** The unknowns in the node's columns of the factor, its own included. */
  height: Ints;
}

/** Makes step k the parent of the trees that hold its earlier neighbours. `ancestor` short-cuts the paths. */
function adoptNeighbours(graph: Graph, v: i32, k: i32, stepOf: Ints, parent: Ints, ancestor: Ints): void {
  const adjacent = graph.adjacent;
  parent[k] = -1;
  ancestor[k] = k;
  for (let e = graph.start[v], end = graph.start[v + 1]; e < end; e++) {
    let step = min(stepOf[adjacent[e]], k);
    while (ancestor[step] != k) {
      const above = ancestor[step];
      ancestor[step] = k;
      if (above == step) parent[step] = k;
      step = above;
    }
  }
}

/** Renumbers the tree so that each subtree is a range that ends in its root; `first` receives where they begin. */
function numberInPostorder(tree: EliminationTree, order: Ints, parentStep: Ints, first: Ints): void {
  const n = tree.graph.size;
  const size = scratch<i32>(n).fill(n, 1);
  for (let k = 0; k < n; k++) if (parentStep[k] >= 0) size[parentStep[k]] += size[k];
  // From the top down, each subtree takes the end of the room that its parent has left.
  const roomEnd = size;
  for (let k = n - 1, rootsEnd = n; k >= 0; k--) {
    const above = parentStep[k];
    const end = above < 0 ? rootsEnd : roomEnd[above];
    const node = end - 1;
    first[node] = end - size[k];
    if (above < 0) rootsEnd = first[node];
    else roomEnd[above] = first[node];
    roomEnd[k] = node;
    tree.vertexAt[node] = order[k];
    tree.nodeOf[order[k]] = node;
    tree.parent[node] = above < 0 ? -1 : tree.nodeOf[order[above]];
  }
}

/**
 * A row of the factor is a subtree. Its weight is added at each of its leaves and taken off where the paths from two
 * successive leaves meet, so that summing up the tree counts it once in every column it has. `latest` is the last
 * node that had an entry in the row.
 */
function countLeaves(tree: EliminationTree, node: i32, first: i32, latest: Ints, link: Ints): void {
  const graph = tree.graph;
  const adjacent = graph.adjacent;
  const height = tree.height;
  const v = tree.vertexAt[node];
  if (first == node) height[node] += graph.weight[v];
  latest[v] = i32.MAX_VALUE;
  for (let e = graph.start[v], end = graph.start[v + 1]; e < end; e++) {
    const row = adjacent[e];
    const previous = latest[row];
    latest[row] = select(previous, node, previous > node);
    if (previous >= first) continue;
    height[node] += graph.weight[row];
    if (previous >= 0) height[findRoot(link, previous)] -= graph.weight[row];
  }
  const parent = tree.parent[node];
  if (parent < 0) return;
  height[parent] += height[node] - graph.weight[v];
  link[node] = parent;
}

export function eliminationTree(graph: Graph, order: Ints): EliminationTree {
  const n = graph.size;
  const tree = allocateRecord<EliminationTree>();
  tree.graph = graph;
  tree.vertexAt = allocate<i32>(n);
  tree.nodeOf = allocate<i32>(n);
  tree.parent = allocate<i32>(n);
  tree.height = allocate<i32>(n).clear(n);
  const stepOf = scratch<i32>(n);
  const parentStep = scratch<i32>(n);
  const link = scratch<i32>(n);
  for (let k = 0; k < n; k++) stepOf[order[k]] = k;
  for (let k = 0; k < n; k++) {
    fetchAhead(graph, order, k);
    adoptNeighbours(graph, order[k], k, stepOf, parentStep, link);
  }
  const first = stepOf;
  numberInPostorder(tree, order, parentStep, first);
  const latest = parentStep.fill(n, -1);
  for (let node = 0; node < n; node++) link[node] = node;
  for (let node = 0; node < n; node++) {
    fetchAhead(graph, tree.vertexAt, node);
    countLeaves(tree, node, first[node], latest, link);
  }
  return tree;
}

/** The operations that eliminate `pivots` unknowns from a symmetric front of that `size`: Σ (column length)². */
export function eliminationFlops(pivots: f64, size: f64): f64 {
  return pivots * (size * (size - pivots) + (pivots * pivots) / 3);
}

/** The operations of a symmetric factorization along this tree. */
export function treeFlops(tree: EliminationTree): f64 {
  let flops: f64 = 0;
  for (let node = 0; node < tree.graph.size; node++) {
    flops += eliminationFlops(tree.graph.weight[tree.vertexAt[node]], tree.height[node]);
  }
  return flops;
}
