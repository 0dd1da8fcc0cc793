// Minimum degree on the leaves of a dissection. Each leaf is ordered with its halo, the separator vertices next to
// it, so that the degrees along its border are the true ones (Pellegrini, Roman and Amestoy, Hybridizing nested
// dissection and halo approximate minimum degree for efficient sparse matrix ordering).

import { allocate, allocateRecord } from "../memory/heap";
import { Pool, allocatePool, scratchPool } from "../memory/pool";
import { Ints, Span } from "../memory/span";
import { accumulate } from "../sparse/csr";
import { Dissection } from "./dissection";
import { Graph, totalWeight } from "./graph";
import { minimumDegree, minimumDegreeBytes } from "./minimum-degree";
import { reachOf } from "./separator";

@final
@unmanaged
class Leaves {
  graph: Graph;
  order: Ints;
  /** Pairs of first position and count. */
  ranges: Ints;
  count: i32;
  /** One for each share. */
  pools: Span<Pool>;
}

function leafEdges(graph: Graph, vertices: Ints, count: i32): i32 {
  let edges = 0;
  for (let k = 0; k < count; k++) edges += graph.degree(vertices[k]);
  return edges;
}

/** The graph of a leaf and its halo. `members` lists the leaf and receives the halo; `local` is its inverse, or −1. */
function extractLeaf(graph: Graph, members: Ints, count: i32, edges: i32, local: Ints, pool: Pool): Graph {
  const adjacent = pool.take<i32>(2 * edges);
  const start = pool.take<i32>(min(graph.size, count + edges) + 2);
  let size = count;
  for (let i = 0; i < count; i++) local[members[i]] = i;
  for (let i = 0, at = 0; i < count; i++) {
    start[i + 1] = graph.degree(members[i]);
    for (let k = graph.start[members[i]], end = graph.start[members[i] + 1]; k < end; k++) {
      const u = graph.adjacent[k];
      if (local[u] < 0) {
        members[size] = u;
        local[u] = size++;
        start[size] = 0;
      }
      adjacent[at++] = local[u];
      if (local[u] >= count) start.advance(local[u] + 1);
    }
  }
  accumulate(start, size);
  const next = pool.take<i32>(size).copyFrom(start, size);
  for (let i = 0, k = 0; i < count; i++) {
    for (const end = start[i + 1]; k < end; k++) if (adjacent[k] >= count) adjacent[next.advance(adjacent[k])] = i;
  }
  const leaf = pool.record<Graph>();
  leaf.size = size;
  leaf.start = start;
  leaf.adjacent = adjacent;
  leaf.weight = next;
  for (let i = 0; i < size; i++) {
    leaf.weight[i] = graph.weight[members[i]];
    local[members[i]] = -1;
  }
  return leaf;
}

function orderLeaf(graph: Graph, vertices: Ints, count: i32, local: Ints, pool: Pool): void {
  const top = pool.top;
  const edges = leafEdges(graph, vertices, count);
  const members = pool.take<i32>(min(graph.size, count + edges)).copyFrom(vertices, count);
  minimumDegree(extractLeaf(graph, members, count, edges, local, pool), count, vertices, pool);
  for (let k = 0; k < count; k++) vertices[k] = members[vertices[k]];
  pool.top = top;
}

/** Finds the leaves of a finished dissection: the runs of one label that follow no run of a descendant. */
export function listLeaves(dissection: Dissection, parts: i32): Leaves {
  const graph = dissection.graphs[0];
  const order = dissection.vertices;
  const leaves = allocateRecord<Leaves>();
  leaves.graph = graph;
  leaves.order = order;
  leaves.ranges = dissection.work;
  leaves.count = 0;
  let mostVertices = 0;
  let mostEdges = 0;
  for (let first = 0, end = 0, previous = 0; first < graph.size; first = end) {
    const node = dissection.label[order[first]];
    while (end < graph.size && dissection.label[order[end]] == node) end++;
    if (abs(previous - node) >= reachOf(node)) {
      const edges = leafEdges(graph, order.from(first), end - first);
      mostVertices = max(mostVertices, min(graph.size, end - first + edges));
      mostEdges = max(mostEdges, 2 * edges);
      leaves.ranges[2 * leaves.count] = first;
      leaves.ranges[2 * leaves.count++ + 1] = end - first;
    }
    previous = node;
  }
  const copyBytes = 4 * (<i64>graph.size + mostEdges + 3 * <i64>mostVertices) + 1024;
  const bytes = copyBytes + minimumDegreeBytes(mostVertices, mostEdges, totalWeight(graph));
  leaves.pools = allocate<Pool>(parts);
  for (let part = 0; part < parts; part++) leaves.pools[part] = allocatePool(bytes);
  return leaves;
}

export function orderLeaves(part: i32, parts: i32, leaves: Leaves): void {
  const graph = leaves.graph;
  const pool = leaves.pools[part];
  const local = pool.take<i32>(graph.size).fill(graph.size, -1);
  for (let k = part; k < leaves.count; k += parts) {
    orderLeaf(graph, leaves.order.from(leaves.ranges[2 * k]), leaves.ranges[2 * k + 1], local, pool);
  }
}

/** Minimum degree on the whole graph. */
export function orderByDegree(graph: Graph, order: Ints): void {
  const pool = scratchPool(4 * <i64>graph.edges + minimumDegreeBytes(graph.size, graph.edges, totalWeight(graph)));
  const copy = pool.record<Graph>();
  copy.size = graph.size;
  copy.start = graph.start;
  copy.weight = graph.weight;
  copy.adjacent = pool.take<i32>(graph.edges).copyFrom(graph.adjacent, graph.edges);
  minimumDegree(copy, graph.size, order, pool);
}
