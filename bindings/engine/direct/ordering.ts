import { Arena } from "../arena.ts";
import { Indices } from "../indices.ts";
import { kernels, withScratch } from "../module.ts";
import { partsFor, runParts } from "../parts.ts";

export type Ordering = "minimum-degree" | "nested-dissection";

/** From this many vertices on, dissection is tried first. */
const MANY_VERTICES = 50_000;
/** The second ordering is tried where the first leaves more operations than this for each edge of the graph. */
const WORTH_TRYING: Record<Ordering, number> = { "nested-dissection": 3000, "minimum-degree": 10_000 };

function dissect(graph: number, order: Indices): void {
  const k = kernels();
  const parts = partsFor(order.length);
  const dissection = withScratch(() => k.beginDissection(graph, order.address, parts));
  do {
    k.dissectTop(dissection);
    runParts(k.dissectRegions, parts, dissection);
  } while (k.refineDissection(dissection));
  runParts(k.orderLeaves, parts, k.listLeaves(dissection, parts));
}

function orderWith(ordering: Ordering, graph: number): { ordering: Ordering; tree: number; flops: number } {
  const k = kernels();
  const order = Indices.uninitialized(k.vertexCount(graph));
  Arena.temporarily(() => {
    const sparse = k.withoutDenseVertices(graph);
    if (ordering === "nested-dissection") dissect(sparse, order);
    else withScratch(() => k.orderByDegree(sparse, order.address));
  });
  k.moveDenseVerticesLast(graph, order.address);
  const tree = withScratch(() => k.eliminationTree(graph, order.address));
  return { ordering, tree, flops: k.treeFlops(tree) };
}

/** The elimination tree of a `Graph` record under the given ordering, or under the one that costs least in all. */
export function orderGraph(graph: number, ordering: Ordering | undefined): { ordering: Ordering; tree: number } {
  if (ordering) return orderWith(ordering, graph);
  const candidates: Ordering[] = ["minimum-degree", "nested-dissection"];
  if (kernels().vertexCount(graph) >= MANY_VERTICES) candidates.reverse();
  const first = orderWith(candidates[0], graph);
  if (first.flops <= WORTH_TRYING[candidates[1]] * (kernels().edgeCount(graph) + 1000)) return first;
  const second = orderWith(candidates[1], graph);
  return second.flops < first.flops ? second : first;
}
