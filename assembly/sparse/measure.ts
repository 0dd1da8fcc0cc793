import { shareStart } from "../memory/parts";
import { Doubles } from "../memory/span";
import { randomEntry } from "../vectors/random";
import { Csr } from "./csr";

function measureRow(A: Csr, i: i32, diagonal: Doubles): f64 {
  const colIdx = A.colIdx;
  const values = A.values;
  const end = A.rowPtr[i + 1];
  let place = A.rowPtr[i];
  let sum = 0.0;
  for (let k = place; k < end; k++) {
    sum += abs(values[k]);
    place += i32(colIdx[k] < i);
  }
  diagonal[i] = place < end && colIdx[place] == i ? values[place] : 0;
  return sum;
}

/** diagonalᵢ = aᵢᵢ and sizesᵢ = Σⱼ |aᵢⱼ| for each row. */
export function measureRows(part: i32, parts: i32, A: Csr, diagonal: Doubles, sizes: Doubles): void {
  for (let i = A.shareStart(part, parts), end = A.shareStart(part + 1, parts); i < end; i++) {
    sizes[i] = measureRow(A, i, diagonal);
  }
}

/** The diagonal alone, of the first n rows. */
export function extractDiagonal(part: i32, parts: i32, A: Csr, n: i32, diagonal: Doubles): void {
  for (let i = shareStart(n, part, parts), end = shareStart(n, part + 1, parts); i < end; i++) diagonal[i] = A.at(i, i);
}

/** sumsᵢ = Σⱼ aᵢⱼ² wⱼ, the diagonal of A diag(w) Aᵀ. */
export function weightedRowSquares(A: Csr, w: Doubles, sums: Doubles): void {
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = 0, k = 0; i < A.rows; i++) {
    let sum = 0.0;
    for (const end = A.rowPtr[i + 1]; k < end; k++) sum += values[k] * w[colIdx[k]] * values[k];
    sums[i] = sum;
  }
}

// A is symmetric exactly when uᵀA v = vᵀA u for all u and v, so one random pair tells in a single pass. Divided by the
// roots of the row sizes, the pair weighs all rows alike.

/** Fills `pairs` with (uᵢ, vᵢ). */
export function makeProbes(part: i32, parts: i32, n: i32, sizes: Doubles, pairs: Doubles): void {
  for (let i = shareStart(n, part, parts), end = shareStart(n, part + 1, parts); i < end; i++) {
    // Any entry in the column of an empty row breaks the symmetry.
    const weight = f64x2.splat(1 / sqrt(max(sizes[i], 1e-300)));
    pairs.setLanes(2 * i, f64x2.mul(weight, f64x2(randomEntry(1, 2 * i), randomEntry(1, 2 * i + 1))));
  }
}

/** uᵢ (A v)ᵢ − vᵢ (A u)ᵢ */
function skewTerm(A: Csr, i: i32, pairs: Doubles): f64 {
  const colIdx = A.colIdx;
  const values = A.values;
  let sum = f64x2.splat(0);
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    sum = f64x2.add(sum, f64x2.mul(v128.load64_splat(values.address(k)), pairs.lanes(2 * colIdx[k])));
  }
  return pairs[2 * i] * f64x2.extract_lane(sum, 1) - pairs[2 * i + 1] * f64x2.extract_lane(sum, 0);
}

/** uᵀA v − vᵀA u */
export function skewProduct(part: i32, parts: i32, A: Csr, pairs: Doubles): f64 {
  let sum = 0.0;
  for (let i = A.shareStart(part, parts), end = A.shareStart(part + 1, parts); i < end; i++)
    sum += skewTerm(A, i, pairs);
  return sum;
}
