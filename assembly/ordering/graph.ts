import { allocate, allocateRecord, release } from "../memory/heap";
import { touch } from "../memory/prefetch";
import { Ints } from "../memory/span";
import { accumulate } from "../sparse/csr";

const FETCH_BATCH = 64;

/** An undirected graph without loops. A vertex stands for `weight` unknowns. */
@final
@unmanaged
export class Graph {
  size: i32;
  start: Ints;
  adjacent: Ints;
  weight: Ints;
  /** How many edges of the finest graph each edge stands for, if this one is a contraction. */
  strength: Ints;
  contracted: bool;

  @inline
  get edges(): i32 {
    return this.start[this.size];
  }

  @inline
  degree(v: i32): i32 {
    return this.start[v + 1] - this.start[v];
  }
}

export function allocateGraph(size: i32, capacity: i64): Graph {
  const graph = allocateRecord<Graph>();
  graph.size = size;
  graph.start = allocate<i32>(size + 1).clear(size + 1);
  graph.weight = allocate<i32>(size);
  graph.adjacent = allocate<i32>(capacity);
  graph.contracted = false;
  return graph;
}

export function releaseGraph(graph: Graph): void {
  release(graph.start);
  release(graph.weight);
  release(graph.adjacent);
  if (graph.contracted) release(graph.strength);
  release(graph);
}

/** For a loop over the vertices in some order, at step k: now and then fetches the lists of the next ones together. */
export function fetchAhead(graph: Graph, order: Ints, k: i32): void {
  if (k % FETCH_BATCH != 0) return;
  for (const end = min(k + FETCH_BATCH, graph.size); k < end; k++) {
    touch(graph.adjacent.address(graph.start[order[k]]));
    touch(graph.adjacent.address(graph.start[order[k] + 1]));
    touch(graph.weight.address(order[k]));
  }
}

export function totalWeight(graph: Graph): i32 {
  let total = 0;
  for (let v = 0; v < graph.size; v++) total += graph.weight[v];
  return total;
}

export function vertexCount(graph: Graph): i32 {
  return graph.size;
}

export function edgeCount(graph: Graph): i32 {
  return graph.edges;
}

/** A vertex with more neighbours than this would make an ordering quadratic, and belongs at the end anyway. */
function denseDegree(graph: Graph): i32 {
  return max(<i32>(5 * sqrt(<f64>graph.size)), 10 * (graph.edges / max(1, graph.size)) + 16);
}

/** The graph without the edges of its dense vertices; the graph itself if it has none. */
export function withoutDenseVertices(graph: Graph): Graph {
  const limit = denseDegree(graph);
  let first = 0;
  while (first < graph.size && graph.degree(first) <= limit) first++;
  if (first == graph.size) return graph;
  const sparse = allocateGraph(graph.size, graph.edges);
  sparse.weight.copyFrom(graph.weight, graph.size);
  for (let v = 0, count = 0; v < graph.size; v++) {
    if (graph.degree(v) > limit) continue;
    const first = count;
    for (let k = graph.start[v]; k < graph.start[v + 1]; k++) {
      if (graph.degree(graph.adjacent[k]) <= limit) sparse.adjacent[count++] = graph.adjacent[k];
    }
    sparse.start[v + 1] = count - first;
  }
  accumulate(sparse.start, graph.size);
  return sparse;
}

export function moveDenseVerticesLast(graph: Graph, order: Ints): void {
  const limit = denseDegree(graph);
  let count = 0;
  for (let k = 0; k < graph.size; k++) if (graph.degree(order[k]) <= limit) order[count++] = order[k];
  for (let v = 0; count < graph.size; v++) if (graph.degree(v) > limit) order[count++] = v;
}
