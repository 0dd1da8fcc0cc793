// Left-looking LU with threshold partial pivoting, applied to the rows of A: the columns of Aᵀ.

import { allocate, allocateRecord, scratch } from "../memory/heap";
import { scratchPool } from "../memory/pool";
import { Doubles, Ints } from "../memory/span";
import { graphOf } from "../ordering/graph";
import { minimumDegree, minimumDegreeBytes } from "../ordering/minimum-degree";
import { Csr, allocateCsr } from "../sparse/csr";

@unmanaged
class ColumnLu {
  order: Ints;
  pivotOf: Ints;
  stepOf: Ints;
  L: Csr;
  U: Csr;
  diagonal: Doubles;
  work: Doubles;
}

/** Lists in `reached`, from the back, what column k depends on, and returns where the list begins. */
function reach(F: ColumnLu, A: Csr, k: i32, seen: Ints, reached: Ints, cursor: Ints): i32 {
  let first = A.rows;
  for (let e = A.rowPtr[F.order[k]]; e < A.rowPtr[F.order[k] + 1]; e++) {
    if (seen[A.colIdx[e]] == k) continue;
    reached[0] = A.colIdx[e];
    for (let depth = 0; depth >= 0;) {
      const i = reached[depth];
      const step = F.stepOf[i];
      if (seen[i] != k) cursor[i] = step < 0 ? 0 : F.L.rowPtr[step];
      seen[i] = k;
      const end = step < 0 ? 0 : F.L.rowPtr[step + 1];
      const rows = F.L.colIdx;
      let at = cursor[i];
      while (at < end && seen[rows[at]] == k) at++;
      cursor[i] = at;
      if (at < end) reached[++depth] = rows[at];
      else {
        depth--;
        reached[--first] = i;
      }
    }
  }
  return first;
}

function subtractColumn(M: Csr, k: i32, factor: f64, x: Doubles): void {
  const rows = M.colIdx;
  const values = M.values;
  for (let e = M.rowPtr[k], end = M.rowPtr[k + 1]; e < end; e++) x[rows[e]] -= factor * values[e];
}

function dotColumn(M: Csr, k: i32, x: Doubles): f64 {
  let sum: f64 = 0;
  for (let e = M.rowPtr[k], end = M.rowPtr[k + 1]; e < end; e++) sum += x[M.colIdx[e]] * M.values[e];
  return sum;
}

export function factorColumns(A: Csr): ColumnLu {
  const n = A.rows;
  const F = allocateRecord<ColumnLu>();
  const graph = graphOf(A);
  F.order = allocate<i32>(n);
  minimumDegree(graph, n, F.order, scratchPool(minimumDegreeBytes(n, graph.edges, n)));
  F.pivotOf = allocate<i32>(n);
  F.stepOf = allocate<i32>(n).fill(n, -1);
  F.diagonal = allocate<f64>(n);
  const x = (F.work = allocate<f64>(n).clear(n));
  let capacity = A.entries + n;
  const L = (F.L = allocateCsr(n, n, capacity));
  const U = (F.U = allocateCsr(n, n, capacity));
  const seen = scratch<i32>(n).fill(n, -1);
  const reached = scratch<i32>(n);
  const cursor = scratch<i32>(n);
  for (let k = 0, inL = 0, inU = 0, unused = 0; k < n; k++) {
    if (max(inL, inU) + n > capacity) {
      capacity *= 2;
      L.reserve(capacity);
      U.reserve(capacity);
    }
    const own = F.order[k];
    const first = reach(F, A, k, seen, reached, cursor);
    for (let e = A.rowPtr[own]; e < A.rowPtr[own + 1]; e++) x[A.colIdx[e]] = A.values[e];
    while (F.stepOf[unused] >= 0) unused++;
    let best = unused;
    for (let t = first; t < n; t++) {
      if (F.stepOf[reached[t]] >= 0) subtractColumn(L, F.stepOf[reached[t]], x[reached[t]], x);
    }
    for (let t = first; t < n; t++)
      if (F.stepOf[reached[t]] < 0 && abs(x[reached[t]]) > abs(x[best])) best = reached[t];
    if (F.stepOf[own] < 0 && abs(x[own]) >= 0.01 * abs(x[best])) best = own;
    const pivot = abs(x[best]) > 1e-13 ? x[best] : 1;
    for (let t = first; t < n; t++) {
      const i = reached[t];
      if (F.stepOf[i] >= 0) {
        U.colIdx[inU] = i;
        U.values[inU++] = x[i];
      } else if (i != best) {
        L.colIdx[inL] = i;
        L.values[inL++] = x[i] / pivot;
      }
      x[i] = 0;
    }
    F.diagonal[k] = pivot;
    F.pivotOf[k] = best;
    F.stepOf[best] = k;
    L.rowPtr[k + 1] = inL;
    U.rowPtr[k + 1] = inU;
  }
  return F;
}

export function solveColumns(F: ColumnLu, transposed: bool, b: Doubles, x: Doubles): void {
  const n = F.L.rows;
  if (transposed) {
    const y = F.work.copyFrom(b, n);
    for (let k = 0; k < n; k++) subtractColumn(F.L, k, y[F.pivotOf[k]], y);
    for (let k = n - 1; k >= 0; k--) subtractColumn(F.U, k, (x[F.order[k]] = y[F.pivotOf[k]] / F.diagonal[k]), y);
  } else {
    for (let k = 0; k < n; k++) x[F.pivotOf[k]] = (b[F.order[k]] - dotColumn(F.U, k, x)) / F.diagonal[k];
    for (let k = n - 1; k >= 0; k--) x[F.pivotOf[k]] -= dotColumn(F.L, k, x);
  }
}
