// With quadratic elements, most vertices of the graph have a host: a vertex whose neighbours include all of theirs.
// Such a guest can leave together with the first of its hosts and adds no fill to that host's. So only the rest, the
// corners of the mesh, need to be ordered, and their graph has a tenth of the edges.
//
// A multiplier, a vertex without a diagonal, is no host. Its edges often cancel at the corners, so a host need not
// share the multipliers of its guests. One that finds no host itself is linked to the hosts of its neighbours.

import { allocate, allocateRecord, scratch } from "../memory/heap";
import { Bytes, Doubles, Ints } from "../memory/span";
import { accumulate } from "../sparse/csr";
import { Graph, allocateGraph } from "./graph";

const SAMPLES = 256;
/** The search is given up beyond this many pairs for each vertex. */
const MOST_PAIRS = 6;
/** The mark of a multiplier, which passes as a neighbour of every vertex. */
const EVERYWHERE = i32.MAX_VALUE;

@final
@unmanaged
export class Skeleton {
  whole: Graph;
  graph: Graph;
  isMultiplier: Bytes;
  /** The number of each vertex in the skeleton, or −1 for a guest. */
  number: Ints;
  /** A host and its guest; or a host and the complement of a multiplier that is merely next to one of its guests. */
  pairs: Ints;
  listed: i32;
  /** The last vertex that each was found next to, and the last that tried each multiplier. */
  marks: Ints;
  tried: Ints;

  @inline
  list(host: i32, other: i32): void {
    this.pairs[this.listed++] = host;
    this.pairs[this.listed++] = other;
  }
}

/** Whether all neighbours of u have a mark of at least v. */
function isCovered(graph: Graph, u: i32, marks: Ints, v: i32): bool {
  const adjacent = graph.adjacent;
  for (let k = graph.start[u], end = graph.start[u + 1]; k < end; k++) if (marks[adjacent[k]] < v) return false;
  return true;
}

function tryMultipliers(skeleton: Skeleton, v: i32, guest: i32): void {
  const graph = skeleton.whole;
  const adjacent = graph.adjacent;
  const tried = skeleton.tried;
  for (let k = graph.start[guest], end = graph.start[guest + 1]; k < end; k++) {
    const u = adjacent[k];
    if (tried[u] >= v) continue;
    tried[u] = v;
    const covered = isCovered(graph, u, skeleton.marks, v);
    if (covered) skeleton.number[u] = -1;
    skeleton.list(v, covered ? u : ~u);
  }
}

/** Lists the guests of v. Vertices must come in ascending order, and a guest is never asked. */
function findGuests(skeleton: Skeleton, v: i32): void {
  const graph = skeleton.whole;
  const adjacent = graph.adjacent;
  const marks = skeleton.marks;
  const first = graph.start[v];
  const end = graph.start[v + 1];
  marks[v] = v;
  for (let k = first; k < end; k++) marks[adjacent[k]] = max(marks[adjacent[k]], v);
  for (let k = first; k < end; k++) {
    const u = adjacent[k];
    if (marks[u] == EVERYWHERE || !isCovered(graph, u, marks, v)) continue;
    skeleton.number[u] = -1;
    skeleton.list(v, u);
    tryMultipliers(skeleton, v, u);
  }
}

/** Looks for the guests of every `step`-th vertex. Returns false if there are too many to list. */
function search(skeleton: Skeleton, step: i32): bool {
  const n = skeleton.whole.size;
  skeleton.listed = 0;
  skeleton.number.clear(n);
  for (let v = 0; v < n; v++) {
    skeleton.marks[v] = skeleton.isMultiplier[v] ? EVERYWHERE : -1;
    skeleton.tried[v] = skeleton.isMultiplier[v] ? -1 : EVERYWHERE;
  }
  for (let v = 0; v < n; v += step) {
    if (skeleton.listed / (2 * MOST_PAIRS) > n) return false;
    if (!skeleton.isMultiplier[v] && skeleton.number[v] == 0) findGuests(skeleton, v);
  }
  return true;
}

/** Writes the neighbours that v has in the skeleton, each once, and returns where they end. */
function linkVertex(skeleton: Skeleton, v: i32, links: Ints, linkCount: i32, at: i32): i32 {
  const whole = skeleton.whole;
  const number = skeleton.number;
  const marks = skeleton.marks;
  const adjacent = skeleton.graph.adjacent;
  for (let k = whole.start[v], end = whole.start[v + 1]; k < end; k++) {
    const u = number[whole.adjacent[k]];
    adjacent[at] = u;
    at += i32(u >= 0);
    if (linkCount > 0 && u >= 0) marks[u] = v;
  }
  for (let k = 0; k < linkCount; k++) if (marks[links[k]] != v) adjacent[at++] = links[k];
  return at;
}

/** Keeps only the pairs of a true host and a guest. The links to multipliers that stay go to `links`, by vertex. */
function separateLinks(skeleton: Skeleton, size: i32, linkStart: Ints): Ints {
  const pairs = skeleton.pairs;
  const number = skeleton.number;
  const found = scratch<i32>(skeleton.listed);
  let kept = 0;
  let count = 0;
  for (let k = 0, listed = skeleton.listed; k < listed; k += 2) {
    const host = number[pairs[k]];
    const other = pairs[k + 1];
    if (host < 0) continue;
    if (other >= 0) {
      pairs[kept++] = host;
      pairs[kept++] = other;
    } else if (number[~other] >= 0) {
      found[count++] = host;
      found[count++] = number[~other];
    }
  }
  skeleton.listed = kept;
  for (let k = 0; k < count; k++) linkStart.advance(found[k] + 1);
  const links = scratch<i32>(accumulate(linkStart, size));
  const next = skeleton.tried.copyFrom(linkStart, size);
  for (let k = 0; k < count; k++) links[next.advance(found[k])] = found[k ^ 1];
  return links;
}

/** A vertex weighs as much as before, and an equal share of each of its guests. */
function weigh(skeleton: Skeleton): void {
  const whole = skeleton.whole;
  const pairs = skeleton.pairs;
  const hosts = skeleton.tried.clear(whole.size);
  const shares = scratch<f32>(skeleton.graph.size).clear(skeleton.graph.size);
  for (let k = 0, listed = skeleton.listed; k < listed; k += 2) hosts.advance(pairs[k + 1]);
  for (let k = 0, listed = skeleton.listed; k < listed; k += 2) {
    shares[pairs[k]] += <f32>whole.weight[pairs[k + 1]] / <f32>hosts[pairs[k + 1]];
  }
  for (let v = 0; v < whole.size; v++) {
    const i = skeleton.number[v];
    if (i >= 0) skeleton.graph.weight[i] = whole.weight[v] + <i32>nearest(shares[i]);
  }
}

function connect(skeleton: Skeleton, size: i32): void {
  const whole = skeleton.whole;
  const linkStart = scratch<i32>(size + 1).clear(size + 1);
  const links = separateLinks(skeleton, size, linkStart);
  const graph = (skeleton.graph = allocateGraph(size, <i64>whole.edges + linkStart[size] + 1));
  weigh(skeleton);
  skeleton.marks.fill(size, -1);
  for (let v = 0; v < whole.size; v++) {
    const i = skeleton.number[v];
    if (i < 0) continue;
    graph.start[i + 1] = linkVertex(
      skeleton,
      v,
      links.from(linkStart[i]),
      linkStart[i + 1] - linkStart[i],
      graph.start[i],
    );
  }
}

/** `vertexOf` and `diagonal` are those of the unknowns. Unless most vertices are guests, the skeleton is the graph. */
export function findSkeleton(whole: Graph, unknowns: i32, vertexOf: Ints, diagonal: Doubles): Skeleton {
  const n = whole.size;
  const skeleton = allocateRecord<Skeleton>();
  skeleton.graph = skeleton.whole = whole;
  skeleton.isMultiplier = allocate<u8>(n).fill(n, 1);
  for (let i = 0; i < unknowns; i++) if (diagonal[i] != 0) skeleton.isMultiplier[vertexOf[i]] = 0;
  skeleton.number = allocate<i32>(n);
  skeleton.pairs = allocate<i32>(2 * (MOST_PAIRS + 2) * <i64>n);
  skeleton.marks = scratch<i32>(n);
  skeleton.tried = scratch<i32>(n);
  const step = 1 + n / SAMPLES;
  if (!search(skeleton, step) || skeleton.listed < n / step || !search(skeleton, 1)) return skeleton;
  let size = 0;
  for (let v = 0; v < n; v++) if (skeleton.number[v] == 0) skeleton.number[v] = size++;
  if (2 * size < n) connect(skeleton, size);
  return skeleton;
}

export function skeletonGraph(skeleton: Skeleton): Graph {
  return skeleton.graph;
}

/** Turns an order of the skeleton into one of the whole graph. A host comes after its guests, but before multipliers. */
export function fleshOut(skeleton: Skeleton, order: Ints): void {
  if (skeleton.graph == skeleton.whole) return;
  const n = skeleton.whole.size;
  const size = skeleton.graph.size;
  const pairs = skeleton.pairs;
  const stepOf = scratch<i32>(size);
  for (let k = 0; k < size; k++) stepOf[order[k]] = k;
  const slot = scratch<i32>(n);
  for (let v = 0; v < n; v++) slot[v] = skeleton.number[v] < 0 ? i32.MAX_VALUE : 3 * stepOf[skeleton.number[v]] + 1;
  for (let k = 0, listed = skeleton.listed; k < listed; k += 2) {
    const guest = pairs[k + 1];
    slot[guest] = min(slot[guest], 3 * stepOf[pairs[k]] + 2 * <i32>skeleton.isMultiplier[guest]);
  }
  const next = scratch<i32>(3 * size + 1).clear(3 * size + 1);
  for (let v = 0; v < n; v++) next.advance(slot[v] + 1);
  accumulate(next, 3 * size);
  for (let v = 0; v < n; v++) order[next.advance(slot[v])] = v;
}
