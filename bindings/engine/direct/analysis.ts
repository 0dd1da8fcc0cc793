import { Arena } from "../arena.ts";
import { Indices } from "../indices.ts";
import { kernels, withScratch } from "../module.ts";
import type { SparseMatrix } from "../sparse-matrix.ts";
import { orderGraph, type Ordering } from "./ordering.ts";

/** Rows are matched to columns where the graph of A + Aᵀ has this many times the entries of A. */
const LOPSIDED = 1.1;

/** Equal for two matrices with the same pattern. */
export function patternKey(matrix: SparseMatrix): string {
  return `${matrix.rows} ${matrix.entries} ${kernels().patternChecksum(matrix.address)}`;
}

/** Everything about a factorization that serves for all matrices of one pattern. It lives in the current arena. */
export class Analysis {
  /** The `AssemblyTree` record. */
  readonly tree: number;
  readonly ordering: Ordering;
  /** The row that goes to each place, where the diagonal was chosen by a matching. */
  readonly rowOrder: Indices | undefined;
  /** Of a symmetric factorization; LU takes twice as many. */
  readonly flops: number;

  constructor(matrix: SparseMatrix, ordering?: Ordering) {
    const k = kernels();
    const n = matrix.rows;
    [this.tree, this.ordering, this.rowOrder] = Arena.temporarily((outer) => {
      let A = matrix;
      let graph = withScratch(() => k.graphOf(A.address));
      let rowOrder: Indices | undefined;
      // Pivoting stays inside a front, so it cannot repair rows that came in another order than their columns.
      if (k.edgeCount(graph) > LOPSIDED * k.offDiagonalCount(matrix.address)) {
        const matched = (rowOrder = Indices.uninitialized(n).moveTo(outer));
        withScratch(() => k.matchRows(matrix.address, matched.address));
        A = withRowOrder(matrix, matched);
        graph = withScratch(() => k.graphOf(A.address));
      }
      const vertexOf = Indices.uninitialized(n);
      const chosen = orderGraph(
        withScratch(() => k.mergeNodes(graph, A.address, vertexOf.address)),
        ordering,
      );
      const tree = outer.run(() => withScratch(() => k.assemblyTree(chosen.tree, n, vertexOf.address)));
      return [tree, chosen.ordering, rowOrder] as const;
    });
    this.flops = k.factorFlops(this.tree);
  }

  /** The memory that a factorization takes at its peak, if no pivot is delayed. */
  bytes(symmetric: boolean, valueBytes: number): number {
    return withScratch(
      (k) => k.factorBytes(this.tree, symmetric, valueBytes) + k.temporaryBytes(this.tree, symmetric, valueBytes),
    );
  }
}

export function withRowOrder(matrix: SparseMatrix, rowOrder: Indices): SparseMatrix {
  return matrix.select(rowOrder, Indices.from(Int32Array.from({ length: matrix.cols }, (_, j) => j)));
}
