import { allocate, allocateRecord, release, resize, scratch } from "../memory/heap";
import { Ints } from "../memory/span";
import { Csr, accumulate } from "../sparse/csr";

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

/** Appends the pairs (row, j) whose mirror image is not stored. Rows come in order, so a cursor only advances. */
function listUnmirrored(A: Csr, row: i32, cursor: Ints, pairs: Ints, count: i32): i32 {
  const colIdx = A.colIdx;
  const rowPtr = A.rowPtr;
  for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) {
    const j = colIdx[k];
    const last = rowPtr[j + 1];
    let at = cursor[j];
    while (at < last && colIdx[at] < row) at++;
    if (at < last && colIdx[at] == row) at++;
    else {
      pairs[count++] = row;
      pairs[count++] = j;
    }
    cursor[j] = at;
  }
  return count;
}

function copyOffDiagonal(A: Csr, row: i32, adjacent: Ints, count: i32): i32 {
  const colIdx = A.colIdx;
  for (let k = A.rowPtr[row], end = A.rowPtr[row + 1]; k < end; k++) {
    adjacent[count] = colIdx[k];
    count += i32(colIdx[k] != row);
  }
  return count;
}

/** The graph of A + Aᵀ. */
export function graphOf(A: Csr): Graph {
  const n = A.rows;
  const next = scratch<i32>(n).copyFrom(A.rowPtr, n);
  const pairs = scratch<i32>(2 * <i64>A.entries);
  let listed = 0;
  for (let i = 0; i < n; i++) listed = listUnmirrored(A, i, next, pairs, listed);
  resize<i32>(pairs, listed);
  const graph = allocateGraph(n, <i64>A.entries + listed / 2 + 1);
  const start = graph.start;
  for (let k = 0; k < listed; k += 2) start.advance(pairs[k + 1] + 1);
  for (let i = 0; i < n; i++) {
    next[i] = copyOffDiagonal(A, i, graph.adjacent, start[i]);
    start[i + 1] += next[i];
  }
  for (let k = 0; k < listed; k += 2) graph.adjacent[next.advance(pairs[k + 1])] = pairs[k];
  graph.weight.fill(n, 1);
  return graph;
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

function checksumOf(list: Ints, count: i32, seed: u64): u64 {
  let sum = seed;
  for (let k = 0; k < count; k++) sum = rotl<u64>((sum ^ (<u64>list[k])) * 0x9e3779b97f4a7c15, 29);
  return sum;
}

/** 53 bits that tell one pattern from another. */
export function patternChecksum(A: Csr): f64 {
  return <f64>(checksumOf(A.colIdx, A.entries, checksumOf(A.rowPtr, A.rows + 1, 1)) >>> 11);
}

export function offDiagonalCount(A: Csr): i32 {
  let count = A.entries;
  for (let i = 0; i < A.rows; i++) count -= i32(A.lowerBound(i, i + 1) > A.lowerBound(i, i));
  return count;
}
