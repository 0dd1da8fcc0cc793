import { Arena } from "../arena.ts";
import { Indices } from "../indices.ts";
import { kernels, withScratch } from "../module.ts";
import { partsFor, runParts } from "../parts.ts";

export type Ordering = "minimum-degree" | "nested-dissection";

/** Dissection comes first on a graph this large and this thick, where it nearly always wins. */
const DISSECT_FIRST = { vertices: 50_000, edgesPerVertex: 10 };
/** An ordering is tried second only if the first leaves more operations than this: enough to win its own time back. */
const WORTH_TRYING: Record<Ordering, { perVertex: number; perEdge: number }> = {
  "nested-dissection": { perVertex: 25_000, perEdge: 2000 },
  "minimum-degree": { perVertex: 0, perEdge: 30_000 },
};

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
  const [vertices, edges] = [kernels().vertexCount(graph), kernels().edgeCount(graph)];
  if (vertices >= DISSECT_FIRST.vertices && edges >= DISSECT_FIRST.edgesPerVertex * vertices) candidates.reverse();
  const first = orderWith(candidates[0], graph);
  const { perVertex, perEdge } = WORTH_TRYING[candidates[1]];
  if (first.flops <= perVertex * vertices + perEdge * edges) return first;
  const second = orderWith(candidates[1], graph);
  return second.flops < first.flops ? second : first;
}
