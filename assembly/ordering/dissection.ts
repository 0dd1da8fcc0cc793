// Multilevel nested dissection with one coarsening for all separators.
//
// The graph is coarsened once. On the way back, each level inherits the whole tree of separators, improves each of
// them, and divides the leaves that have come to hold enough vertices. So apart from the coarsening, only the edges
// near a separator are ever read.

import { allocate, allocateRecord } from "../memory/heap";
import { Ints, Span } from "../memory/span";
import { contract, gatherNeighbours } from "./contraction";
import { Graph, releaseGraph, totalWeight } from "./graph";
import { Queue } from "./queue";
import { ROOT, Separator, WORK_PER_VERTEX, childOf, reachOf } from "./separator";

const MOST_LEVELS = 64;
/** The vertices of the coarsest graph. */
const COARSEST = 100;
/** Graphs with this many edges a vertex are coarsened in large steps at no loss. Thinner ones go by pairs. */
const THICK = 10;
const FIRST_GROUP_SIZE = 8;
const GROUP_SIZE = 4;
/** A leaf is divided once it has this many vertices, unless it is small enough to leave to minimum degree. */
const FEWEST_TO_DIVIDE = 60;
const LEAF_UNKNOWNS = 800;
const TRIALS = 4;
const TRIALS_NEAR_LEAVES = 2;

@final
@unmanaged
export class Dissection {
  /** The graphs from the finest on, and for each the vertex of the next that its vertices went to. */
  graphs: Span<Graph>;
  groupOf: Span<Ints>;
  level: i32;
  label: Ints;
  /** Arranged by region; in the end, the order of elimination. */
  vertices: Ints;
  work: Ints;
  /** One for each share. */
  separators: Span<Separator>;
  /** The separators above this node's depth are improved by one thread; the regions below them are shared out. */
  sharedReach: i32;
  /** Triples of node, first vertex and count. */
  regions: Ints;
  regionCount: i32;
}

function coarsen(dissection: Dissection): void {
  const thick = dissection.graphs[0].edges / THICK >= dissection.graphs[0].size;
  const heaviest = max(2, totalWeight(dissection.graphs[0]) / (COARSEST / 2));
  for (let graph = dissection.graphs[0]; graph.size > COARSEST && dissection.level < MOST_LEVELS - 1;) {
    const size = !thick ? 2 : dissection.level == 0 ? FIRST_GROUP_SIZE : GROUP_SIZE;
    const groupOf = allocate<i32>(graph.size);
    const groups = gatherNeighbours(graph, size, heaviest, groupOf);
    if (groups > graph.size - graph.size / 8) break;
    graph = contract(graph, groups, groupOf);
    dissection.groupOf[dissection.level++] = groupOf;
    dissection.graphs[dissection.level] = graph;
  }
}

/** Coarsens the graph. `order` will receive the result. */
export function beginDissection(graph: Graph, order: Ints, parts: i32): Dissection {
  const dissection = allocateRecord<Dissection>();
  dissection.graphs = allocate<Graph>(MOST_LEVELS);
  dissection.groupOf = allocate<Ints>(MOST_LEVELS);
  dissection.graphs[0] = graph;
  dissection.level = 0;
  coarsen(dissection);
  dissection.label = allocate<i32>(graph.size).fill(dissection.graphs[dissection.level].size, ROOT);
  dissection.vertices = order;
  dissection.work = allocate<i32>(<i64>WORK_PER_VERTEX * graph.size + 2);
  dissection.separators = allocate<Separator>(parts);
  const place = allocate<i32>(graph.size);
  for (let part = 0; part < parts; part++) {
    const separator = allocateRecord<Separator>();
    separator.label = dissection.label;
    separator.queue = allocateRecord<Queue>();
    separator.queue.place = place;
    dissection.separators[part] = separator;
  }
  const sharedDepth = parts == 1 ? 0 : 33 - clz(parts - 1);
  dissection.sharedReach = ROOT >> sharedDepth;
  dissection.regions = allocate<i32>(3 << sharedDepth);
  return dissection;
}

/** Improves or creates the separator of a region and those below it, but only lists regions of reach `listAt`. */
function dissect(dissection: Dissection, separator: Separator, node: i32, first: i32, count: i32, listAt: i32): void {
  if (count == 0 || reachOf(node) == 1) return;
  if (reachOf(node) == listAt) {
    const region = dissection.regions.from(3 * dissection.regionCount++);
    region[0] = node;
    region[1] = first;
    region[2] = count;
    return;
  }
  const work = dissection.work.from(WORK_PER_VERTEX * first);
  separator.graph = dissection.graphs[dissection.level];
  separator.open(node, dissection.vertices.from(first), count, work);
  if (separator.divides) separator.improve();
  else if (count >= FEWEST_TO_DIVIDE && separator.total > LEAF_UNKNOWNS) {
    separator.create(separator.total > 16 * LEAF_UNKNOWNS ? TRIALS : TRIALS_NEAR_LEAVES);
  }
  if (!separator.divides) return;
  const sizes = work.from(count);
  separator.arrange(sizes);
  const onLeft = sizes[0];
  const onRight = sizes[1];
  dissect(dissection, separator, childOf(node, -1), first, onLeft, listAt);
  dissect(dissection, separator, childOf(node, 1), first + onLeft, onRight, listAt);
}

/** Does the top of the tree on the current level. */
export function dissectTop(dissection: Dissection): void {
  const size = dissection.graphs[dissection.level].size;
  for (let v = 0; v < size; v++) dissection.vertices[v] = v;
  dissection.regionCount = 0;
  dissect(dissection, dissection.separators[0], ROOT, 0, size, dissection.sharedReach);
}

/** Does the rest of the tree: each share takes the regions whose middle lies in its part of the vertices. */
export function dissectRegions(part: i32, parts: i32, dissection: Dissection): void {
  const size = dissection.graphs[dissection.level].size;
  for (let k = 0; k < dissection.regionCount; k++) {
    const region = dissection.regions.from(3 * k);
    if ((<i64>(region[1] + region[2] / 2) * parts) / size != part) continue;
    dissect(dissection, dissection.separators[part], region[0], region[1], region[2], 0);
  }
}

/** Carries the labels to the next finer graph, if there is one. */
export function refineDissection(dissection: Dissection): bool {
  if (dissection.level == 0) return false;
  const coarse = dissection.graphs[dissection.level--];
  const inherited = dissection.work.copyFrom(dissection.label, coarse.size);
  const groupOf = dissection.groupOf[dissection.level];
  const label = dissection.label;
  for (let v = 0, size = dissection.graphs[dissection.level].size; v < size; v++) label[v] = inherited[groupOf[v]];
  releaseGraph(coarse);
  return true;
}
