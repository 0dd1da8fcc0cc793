import { allocate, allocateRecord } from "../memory/heap";
import { Doubles, Floats, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";

/** A row whose other entries are below this share of its diagonal is solved by the smoother alone. */
const DOMINATED = 0.2;

/**
 * The strong couplings of A. With z the vector that A nearly annuls, i depends on j by the pull −aᵢⱼ zⱼ, and strongly so
 * from a share of the strongest in its row on. A row to leave out has none.
 */
@final
@unmanaged
export class Strength {
  rows: i32;
  threshold: f64;
  /** Row i has the positions from starts[i] to ends[i]; there are gaps between the shares. */
  starts: Ints;
  ends: Ints;
  columns: Ints;
  /** Each pull, and the sum of the row if that is positive, as shares of `strongest`. */
  pulls: Floats;
  excess: Floats;
  strongest: Doubles;
}

export function allocateStrength(A: Csr, threshold: f64): Strength {
  const G = allocateRecord<Strength>();
  G.rows = A.rows;
  G.threshold = threshold;
  G.starts = allocate<i32>(A.rows);
  G.ends = allocate<i32>(A.rows);
  G.excess = allocate<f32>(A.rows);
  G.strongest = allocate<f64>(A.rows);
  G.columns = allocate<i32>(A.entries);
  G.pulls = allocate<f32>(A.entries);
  return G;
}

/** Fills row i from `used` on, and returns Gershgorin's bound for that row of diag(A)⁻¹A in the basis scaled by z. */
function judgeRow(A: Csr, i: i32, diagonal: Doubles, z: Doubles, G: Strength, used: i32): f64 {
  const colIdx = A.colIdx;
  const values = A.values;
  const start = A.rowPtr[i];
  const end = A.rowPtr[i + 1];
  let strongest = f64x2.splat(0);
  let size = 0.0;
  let sum = 0.0;
  for (let k = start; k < end; k++) {
    const pull = -values[k] * z[colIdx[k]];
    strongest = f64x2.pmax(strongest, f64x2.splat(pull));
    size += abs(pull);
    sum -= pull;
  }
  const own = diagonal[i] * z[i];
  const most = f64x2.extract_lane(strongest, 0);
  const coupled = most > 0 && size - own > DOMINATED * own;
  G.strongest[i] = most;
  G.starts[i] = used;
  if (coupled) {
    const columns = G.columns;
    const pulls = G.pulls;
    const unit = -1 / most;
    // The strongest pull itself passes any threshold, however it was rounded.
    const threshold = max(G.threshold * (1 - 1e-15), 1e-30);
    G.excess[i] = <f32>max(sum / most, 0);
    for (let k = start; k < end; k++) {
      const share = values[k] * z[colIdx[k]] * unit;
      columns[used] = colIdx[k];
      pulls[used] = <f32>share;
      used += i32(share >= threshold);
    }
  }
  G.ends[i] = used;
  return own > 0 ? size / own : 0;
}

/** Fills G. bounds[part] becomes a bound on ρ(diag(A)⁻¹A). */
export function findStrength(
  part: i32,
  parts: i32,
  A: Csr,
  diagonal: Doubles,
  z: Doubles,
  G: Strength,
  bounds: Doubles,
): void {
  const first = A.shareStart(part, parts);
  let bound = 1.0;
  for (let i = first, used = A.rowPtr[first], end = A.shareStart(part + 1, parts); i < end; used = G.ends[i++]) {
    const own = judgeRow(A, i, diagonal, z, G, used);
    if (own > bound) bound = own;
  }
  bounds[part] = bound;
}
