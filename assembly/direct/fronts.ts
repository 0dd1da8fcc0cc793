// The assembly tree: nodes of the elimination tree joined into fronts, each a dense matrix in the numeric phase.

import { allocate, allocateRecord, scratch } from "../memory/heap";
import { Ints } from "../memory/span";
import { Graph, fetchAhead } from "../ordering/graph";
import { accumulate } from "../sparse/csr";
import { EliminationTree } from "./tree";

/** What a factorization needs of a pattern. Unknowns are numbered as they are eliminated, fronts in postorder. */
@final
@unmanaged
export class AssemblyTree {
  unknowns: i32;
  /** The caller's index of each unknown, and the reverse. */
  order: Ints;
  rank: Ints;
  fronts: i32;
  /** Front f eliminates the unknowns from firstPivot[f] to firstPivot[f + 1]. */
  firstPivot: Ints;
  parent: Ints;
  /** The first front of the subtree of each. */
  firstBelow: Ints;
  /** The later unknowns that each front passes on to its parent, ascending. */
  borderStart: Ints;
  border: Ints;

  @inline
  pivots(f: i32): i32 {
    return this.firstPivot[f + 1] - this.firstPivot[f];
  }

  @inline
  borderSize(f: i32): i32 {
    return this.borderStart[f + 1] - this.borderStart[f];
  }

  /** The child of f that comes before its child `child`, or its last for `child` = f; −1 when there is none. */
  @inline
  previousChild(f: i32, child: i32): i32 {
    const previous = (child == f ? f : this.firstBelow[child]) - 1;
    return previous >= this.firstBelow[f] ? previous : -1;
  }
}

// In clock cycles, roughly: a stored zero, a front, and each row and each entry that a front passes on.
const COST_OF_ZERO = 14;
const COST_OF_FRONT = 600;
const COST_OF_ROW = 20;
const COST_OF_ENTRY = 1.5;

/**
 * Whether a child is cheaper as part of its parent. Its columns then grow by `zeros` entries each, to be computed,
 * stored and read in every solve; in return its border is not copied and added.
 */
function isWorthJoining(pivots: f64, border: f64, zeros: f64): bool {
  const arithmetic = (zeros * (2 * (pivots + border) + zeros)) / 8;
  return pivots * (arithmetic + COST_OF_ZERO * zeros) < COST_OF_FRONT + border * (COST_OF_ROW + border * COST_OF_ENTRY);
}

/** Joins nodes to their parents, first where that adds no entry. `top` receives the highest node of each front. */
function joinNodes(tree: EliminationTree, pivots: Ints, border: Ints, top: Ints): void {
  const n = tree.graph.size;
  for (let node = 0; node < n; node++) {
    pivots[node] = tree.graph.weight[tree.vertexAt[node]];
    border[node] = tree.height[node] - pivots[node];
    top[node] = node;
  }
  for (let pass = 0; pass < 2; pass++) {
    for (let node = 0; node < n; node++) {
      if (top[node] != node || tree.parent[node] < 0) continue;
      const above = top[tree.parent[node]];
      const zeros = pivots[above] + border[above] - border[node];
      if (zeros > 0 && (pass == 0 || !isWorthJoining(pivots[node], border[node], zeros))) continue;
      pivots[above] += pivots[node];
      top[node] = above;
    }
    for (let node = n - 1; node >= 0; node--) top[node] = top[top[node]];
  }
}

/** Adds the unknowns of a node to the border of every front on the way up from its earlier neighbours. */
function spreadRow(result: AssemblyTree, tree: EliminationTree, v: i32, first: i32, frontOf: Ints, next: Ints): void {
  const graph = tree.graph;
  const adjacent = graph.adjacent;
  const border = result.border;
  const last = first + graph.weight[v] - 1;
  const own = frontOf[v];
  for (let e = graph.start[v], end = graph.start[v + 1]; e < end; e++) {
    for (let f = frontOf[adjacent[e]]; f < own; f = result.parent[f]) {
      let at = next[f];
      if (at > result.borderStart[f] && border[at - 1] == last) break;
      for (let unknown = first; unknown <= last; unknown++) border[at++] = unknown;
      next[f] = at;
    }
  }
}

/** Fills `order` with the vertices, front by front. */
function orderByFront(tree: EliminationTree, fronts: i32, frontOf: Ints, order: Ints): Ints {
  const n = tree.graph.size;
  const vertexAt = tree.vertexAt;
  const next = scratch<i32>(fronts + 1).clear(fronts + 1);
  for (let v = 0; v < n; v++) next.advance(frontOf[v] + 1);
  accumulate(next, fronts);
  for (let node = 0; node < n; node++) order[next.advance(frontOf[vertexAt[node]])] = vertexAt[node];
  return order;
}

/** Numbers the unknowns of each vertex in turn. `firstOf` receives the first number of each. */
function numberUnknowns(result: AssemblyTree, graph: Graph, order: Ints, vertexOf: Ints, firstOf: Ints): Ints {
  for (let k = 0, unknown = 0; k < graph.size; k++) {
    unknown += graph.weight[order[k]];
    firstOf[order[k]] = unknown;
  }
  for (let i = result.unknowns - 1; i >= 0; i--) {
    const unknown = firstOf[vertexOf[i]] - 1;
    firstOf[vertexOf[i]] = unknown;
    result.rank[i] = unknown;
    result.order[unknown] = i;
  }
  return firstOf;
}

/** `vertexOf` gives the vertex of the tree's graph that stands for each of the caller's unknowns. */
export function assemblyTree(tree: EliminationTree, unknowns: i32, vertexOf: Ints): AssemblyTree {
  const n = tree.graph.size;
  const pivots = scratch<i32>(n);
  const border = scratch<i32>(n);
  const top = scratch<i32>(n);
  joinNodes(tree, pivots, border, top);
  const frontOf = scratch<i32>(n);
  let fronts = 0;
  for (let node = 0; node < n; node++) if (top[node] == node) frontOf[tree.vertexAt[node]] = fronts++;
  for (let node = 0; node < n; node++) frontOf[tree.vertexAt[node]] = frontOf[tree.vertexAt[top[node]]];

  const result = allocateRecord<AssemblyTree>();
  result.unknowns = unknowns;
  result.order = allocate<i32>(unknowns);
  result.rank = allocate<i32>(unknowns);
  result.fronts = fronts;
  result.firstPivot = allocate<i32>(fronts + 1);
  result.borderStart = allocate<i32>(fronts + 1);
  result.parent = allocate<i32>(fronts);
  result.firstBelow = allocate<i32>(fronts).fill(fronts, fronts);
  for (let node = 0, f = 0; node < n; node++) {
    if (top[node] != node) continue;
    const parent = tree.parent[node] < 0 ? -1 : frontOf[tree.vertexAt[tree.parent[node]]];
    result.parent[f] = parent;
    result.firstBelow[f] = min(result.firstBelow[f], f);
    if (parent >= 0) result.firstBelow[parent] = min(result.firstBelow[parent], result.firstBelow[f]);
    result.firstPivot[++f] = pivots[node];
    result.borderStart[f] = border[node];
  }
  accumulate(result.firstPivot, fronts);
  result.border = allocate<i32>(accumulate(result.borderStart, fronts));

  const order = orderByFront(tree, fronts, frontOf, border);
  const firstOf = numberUnknowns(result, tree.graph, order, vertexOf, top);
  const next = pivots.copyFrom(result.borderStart, fronts);
  for (let k = 0; k < n; k++) {
    fetchAhead(tree.graph, order, k);
    spreadRow(result, tree, order[k], firstOf[order[k]], frontOf, next);
  }
  return result;
}
