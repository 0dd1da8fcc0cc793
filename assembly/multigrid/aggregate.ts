import { shareStart } from "../memory/parts";
import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";

// With z the vector that A nearly annuls, i depends on j by the pull −aᵢⱼ zⱼ, and strongly so from cutᵢ on.

const LEFT_OUT = -1;
const OPEN = -2;
const PUT_OFF = -3;
/**
 * j feels i from this share of its cut on. Where a coefficient jumps, the soft side depends on the stiff side but is
 * not felt by it; an aggregate founded there would tie separate stiff parts together.
 */
const FELT = 0.3;
/** A row whose other entries are below this share of its diagonal is solved by the smoother alone. */
const DOMINATED = 0.2;

/** Sets cutᵢ, and returns Gershgorin's bound for row i of diag(A)⁻¹A in the basis scaled by z. */
function judgeRow(A: Csr, i: i32, diagonal: Doubles, z: Doubles, threshold: f64, cut: Doubles): f64 {
  const colIdx = A.colIdx;
  const values = A.values;
  let strongest = f64x2.splat(0);
  let sum = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const pull = -values[k] * z[colIdx[k]];
    strongest = f64x2.pmax(strongest, f64x2.splat(pull));
    sum += abs(pull);
  }
  const own = diagonal[i] * z[i];
  const most = f64x2.extract_lane(strongest, 0);
  cut[i] = most > 0 && sum - own > DOMINATED * own ? threshold * most : Infinity;
  return own > 0 ? sum / own : 0;
}

/** Sets the cut of each row, infinite for a row to leave out. bounds[part] becomes a bound on ρ(diag(A)⁻¹A). */
export function findStrength(
  part: i32,
  parts: i32,
  A: Csr,
  diagonal: Doubles,
  z: Doubles,
  threshold: f64,
  cut: Doubles,
  bounds: Doubles,
): void {
  let bound = 1.0;
  for (let i = shareStart(A.rows, part, parts), end = shareStart(A.rows, part + 1, parts); i < end; i++) {
    const own = judgeRow(A, i, diagonal, z, threshold, cut);
    if (own > bound) bound = own;
  }
  bounds[part] = bound;
}

function hasTakenNeighbour(A: Csr, i: i32, z: Doubles, cut: f64, aggregateOf: Ints): bool {
  const colIdx = A.colIdx;
  const values = A.values;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    if (aggregateOf[colIdx[k]] >= 0 && -values[k] * z[colIdx[k]] >= cut) return true;
  }
  return false;
}

/** Puts the strong neighbours that feel i into aggregate `id`; false if there is none. */
function takeNeighbours(A: Csr, i: i32, z: Doubles, cut: Doubles, id: i32, aggregateOf: Ints): bool {
  let found = false;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const j = A.colIdx[k];
    const pull = -A.values[k];
    if (pull * z[j] < cut[i] || pull * z[i] < FELT * cut[j]) continue;
    aggregateOf[j] = id;
    found = true;
  }
  return found;
}

function strongestAggregate(A: Csr, i: i32, z: Doubles, aggregateOf: Ints): i32 {
  let best = LEFT_OUT;
  let strongest = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const j = A.colIdx[k];
    const pull = -A.values[k] * z[j];
    if (aggregateOf[j] < 0 || pull <= strongest) continue;
    strongest = pull;
    best = aggregateOf[j];
  }
  return best;
}

/**
 * The first step of greedy aggregation (Vaněk, Mandel and Brezina): disjoint neighbourhoods, whose number is returned.
 */
export function foundAggregates(A: Csr, z: Doubles, cut: Doubles, founders: Ints): i32 {
  const n = A.rows;
  for (let i = 0; i < n; i++) founders[i] = cut[i] < Infinity ? OPEN : LEFT_OUT;
  let count = 0;
  for (let i = 0; i < n; i++) {
    if (founders[i] != OPEN || hasTakenNeighbour(A, i, z, cut[i], founders)) continue;
    founders[i] = takeNeighbours(A, i, z, cut, count, founders) ? count++ : PUT_OFF;
  }
  for (let i = 0; i < n; i++) {
    if (founders[i] == PUT_OFF && !hasTakenNeighbour(A, i, z, cut[i], founders)) founders[i] = count++;
  }
  return count;
}

/** The second: every other unknown joins the neighbourhood that pulls it most. */
export function joinAggregates(part: i32, parts: i32, A: Csr, z: Doubles, founders: Ints, aggregateOf: Ints): void {
  for (let i = shareStart(A.rows, part, parts), end = shareStart(A.rows, part + 1, parts); i < end; i++) {
    aggregateOf[i] = founders[i] < LEFT_OUT ? strongestAggregate(A, i, z, founders) : founders[i];
  }
}
