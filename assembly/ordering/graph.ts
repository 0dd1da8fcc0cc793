import { release, scratch, scratchRecord } from "../memory/heap";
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

  @inline
  get edges(): i32 {
    return this.start[this.size];
  }
}

/** The graph of A + Aᵀ, in scratch memory. */
export function graphOf(A: Csr): Graph {
  const n = A.rows;
  const graph = scratchRecord<Graph>();
  const start = scratch<i32>(n + 1).clear(n + 1);
  for (let i = 0; i < n; i++) {
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
      start.advance(i + 1);
      start.advance(A.colIdx[k] + 1);
    }
  }
  const adjacent = scratch<i32>(accumulate(start, n));
  const next = scratch<i32>(n).copyFrom(start, n);
  for (let i = 0; i < n; i++) {
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
      adjacent[next.advance(i)] = A.colIdx[k];
      adjacent[next.advance(A.colIdx[k])] = i;
    }
  }
  const seen = next.fill(n, -1);
  for (let i = 0, k = 0, count = 0; i < n; i++) {
    seen[i] = i;
    for (const end = start[i + 1]; k < end; k++) {
      if (seen[adjacent[k]] == i) continue;
      seen[adjacent[k]] = i;
      adjacent[count++] = adjacent[k];
    }
    start[i + 1] = count;
  }
  release(next);
  graph.size = n;
  graph.start = start;
  graph.adjacent = adjacent;
  graph.weight = scratch<i32>(n).fill(n, 1);
  return graph;
}
