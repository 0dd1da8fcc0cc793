import { shareStart } from "../memory/parts";
import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";

/** The tentative prolongator has z on each aggregate, normalized with the diagonal; its norms are the coarse z. */
export function tentativeWeights(
  n: i32,
  count: i32,
  aggregateOf: Ints,
  diagonal: Doubles,
  z: Doubles,
  weights: Doubles,
  coarseZ: Doubles,
): void {
  coarseZ.clear(count);
  for (let i = 0; i < n; i++) if (aggregateOf[i] >= 0) coarseZ[aggregateOf[i]] += diagonal[i] * z[i] * z[i];
  for (let c = 0; c < count; c++) coarseZ[c] = sqrt(coarseZ[c]);
  for (let i = 0; i < n; i++) weights[i] = aggregateOf[i] >= 0 ? z[i] / coarseZ[aggregateOf[i]] : 0;
}

/**
 * Row i of (I − ω D⁻¹F) T, where F keeps the strong entries of A and has the others lumped into its diagonal D so that
 * F z = A z. Returns the length of the row.
 */
function smoothRow(
  A: Csr,
  i: i32,
  z: Doubles,
  cut: f64,
  aggregateOf: Ints,
  weights: Doubles,
  omega: f64,
  columns: Ints,
  entries: Doubles,
): i32 {
  const colIdx = A.colIdx;
  const values = A.values;
  let length = 1;
  columns[0] = aggregateOf[i];
  entries[0] = 0;
  let strong = 0.0;
  let rowSum = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const j = colIdx[k];
    const pull = -values[k] * z[j];
    rowSum -= pull;
    if (pull < cut) continue;
    strong += pull;
    const target = aggregateOf[j];
    if (target < 0) continue;
    columns[length] = target;
    entries[length] = 0;
    let place = 0;
    while (columns[place] != target) place++;
    entries[place] -= values[k] * weights[j];
    length += i32(place == length);
  }
  const factor = (omega * z[i]) / (strong + max(rowSum, 0));
  for (let k = 0; k < length; k++) entries[k] *= factor;
  entries[0] += (1 - omega) * weights[i];
  return length;
}

/** The smoothed prolongator P, with unsorted rows, in segments. */
export function smoothProlongator(
  part: i32,
  parts: i32,
  P: Csr,
  room: i32,
  A: Csr,
  z: Doubles,
  cut: Doubles,
  aggregateOf: Ints,
  weights: Doubles,
  omega: f64,
): i32 {
  let used = part * room;
  for (let i = shareStart(A.rows, part, parts), end = shareStart(A.rows, part + 1, parts); i < end; i++) {
    if (used + A.rowPtr[i + 1] - A.rowPtr[i] + 1 > (part + 1) * room) return 1;
    const length =
      aggregateOf[i] < 0
        ? 0
        : smoothRow(A, i, z, cut[i], aggregateOf, weights, omega, P.colIdx.from(used), P.values.from(used));
    P.rowPtr[i + 1] = length;
    used += length;
  }
  return 0;
}
