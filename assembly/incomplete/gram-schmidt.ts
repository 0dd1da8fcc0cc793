import { scratch, scratchRecord } from "../memory/heap";
import { Ints } from "../memory/span";
import { Csr, allocateCsr, releaseCsr } from "../sparse/csr";
import { Factors, allocateFactors } from "./factors";
import { WorkRow, scratchRow } from "./row";

/** A vector of which less than this share is left depends on those before it. */
const DEPENDENT = 1e-8;

/** The vectors qₖ as the rows of a matrix, whose entries are also chained by column. */
@final
@unmanaged
class ChainedRows {
  matrix: Csr;
  /** For each column its latest entry; for each entry the one before it in its column, or −1, and its row. */
  latest: Ints;
  previous: Ints;
  rowOf: Ints;

  /** products += Q x */
  multiply(x: WorkRow, products: WorkRow): void {
    for (let p = 0; p < x.count; p++) {
      const i = x.columns[p];
      for (let q = this.latest[i]; q >= 0; q = this.previous[q]) {
        products.add(this.rowOf[q], this.matrix.values[q] * x.values[i]);
      }
    }
  }

  append(k: i32, factor: f64, x: WorkRow): void {
    const Q = this.matrix;
    x.moveTo(Q, k, factor, i32.MAX_VALUE);
    for (let q = Q.rowPtr[k]; q < Q.rowPtr[k + 1]; q++) {
      this.rowOf[q] = k;
      this.previous[q] = this.latest[Q.colIdx[q]];
      this.latest[Q.colIdx[q]] = q;
    }
  }
}

/**
 * The factor `lower` of RᵀR ≈ V Vᵀ, by classical Gram-Schmidt on the rows of V. Each row keeps its `rFill` largest
 * coefficients, and the `qFill` largest entries of what is left of it.
 */
export function incompleteGramSchmidt(V: Csr, qFill: i32, rFill: i32): Factors {
  const capacity = <i64>V.rows * min(qFill, V.cols);
  const Q = scratchRecord<ChainedRows>();
  Q.matrix = allocateCsr(V.rows, V.cols, 0).reserve(capacity);
  Q.latest = scratch<i32>(V.cols).fill(V.cols, -1);
  Q.previous = scratch<i32>(capacity);
  Q.rowOf = scratch<i32>(capacity);
  const F = allocateFactors(V.rows, 0, 0, true);
  const x = scratchRow(V.cols);
  const r = scratchRow(V.rows);
  for (let j = 0, room = 0; j < V.rows; j++) {
    x.addRow(1, V, j);
    const before = x.norm();
    Q.multiply(x, r);
    r.keepLargest(rFill, 0);
    for (let p = 0; p < r.count; p++) {
      const k = r.columns[p];
      x.addRow(-r.values[k], Q.matrix, k);
      r.values[k] *= sqrt(F.inversePivots[k]);
    }
    room = r.moveTo(F.lower, j, 1, room);
    x.keepLargest(qFill, 0);
    let norm = x.norm();
    if (norm <= DEPENDENT * before) {
      x.clear();
      norm = before > 0 ? before : 1;
    }
    F.inversePivots[j] = 1 / (norm * norm);
    Q.append(j, 1 / norm, x);
  }
  releaseCsr(Q.matrix);
  return F.trim();
}
