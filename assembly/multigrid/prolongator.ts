import { shareStart } from "../memory/parts";
import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";
import { Strength } from "./strength";

// The tentative prolongator T has z on each aggregate, divided by its norm there. Those norms are the coarse z.

/** squares[c] = Σ diagonalᵢ zᵢ² over aggregate c, added to what it holds. */
export function weighAggregates(n: i32, aggregateOf: Ints, diagonal: Doubles, z: Doubles, squares: Doubles): void {
  for (let i = 0; i < n; i++) if (aggregateOf[i] >= 0) squares[aggregateOf[i]] += diagonal[i] * z[i] * z[i];
}

/**
 * Writes row i of (I − ω D⁻¹F) T from position `start` on, and returns where it ends. F keeps the strong entries of A
 * and has the others lumped into its diagonal D so that F z = A z. placeOf[c] is where column c was last written.
 */
function smoothRow(
  G: Strength,
  i: i32,
  own: f64,
  aggregateOf: Ints,
  coarseZ: Doubles,
  omega: f64,
  P: Csr,
  start: i32,
  placeOf: Ints,
): i32 {
  const columns = P.colIdx;
  const entries = P.values;
  const neighbours = G.columns;
  const pulls = G.pulls;
  let end = start + 1;
  let diagonal = <f64>G.excess[i];
  columns[start] = aggregateOf[i];
  entries[start] = 0;
  placeOf[aggregateOf[i]] = start;
  for (let k = G.starts[i], last = G.ends[i]; k < last; k++) {
    const target = aggregateOf[neighbours[k]];
    diagonal += pulls[k];
    if (target < 0) continue;
    // Whether the column is new cannot be predicted, so this does not branch on it.
    const known = placeOf[target];
    const isNew = (known - start) >> 31;
    const place = known + ((end - known) & isNew);
    columns[end] = target;
    entries[end] = 0;
    placeOf[target] = place;
    entries[place] += pulls[k];
    end -= isNew;
  }
  const factor = omega / diagonal;
  entries[start] = (own * (1 - omega + factor * entries[start])) / coarseZ[columns[start]];
  for (let k = start + 1; k < end; k++) entries[k] *= (own * factor) / coarseZ[columns[k]];
  return end;
}

/** The smoothed prolongator P, with unsorted rows, in segments. Each share has P.cols places. */
export function smoothProlongator(
  part: i32,
  parts: i32,
  P: Csr,
  room: i32,
  G: Strength,
  z: Doubles,
  aggregateOf: Ints,
  coarseZ: Doubles,
  omega: f64,
  places: Ints,
): i32 {
  const placeOf = places.from(part * P.cols).fill(P.cols, -1);
  let used = part * room;
  for (let i = shareStart(P.rows, part, parts), end = shareStart(P.rows, part + 1, parts); i < end; i++) {
    if (used + G.ends[i] - G.starts[i] + 1 > (part + 1) * room) return 1;
    const next = aggregateOf[i] < 0 ? used : smoothRow(G, i, z[i], aggregateOf, coarseZ, omega, P, used, placeOf);
    P.rowPtr[i + 1] = next - used;
    used = next;
  }
  return 0;
}
