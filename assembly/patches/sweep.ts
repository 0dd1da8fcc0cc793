import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";
import { strideOf } from "./dense";
import { PatchInverses } from "./invert";

/** x += ω M (b − K x) on one patch, whose inverse M is stored by columns. */
function relaxPatch(
  K: Csr,
  members: Ints,
  size: i32,
  M: Doubles,
  r: Doubles,
  omega: f64,
  b: Doubles,
  x: Doubles,
): void {
  const rowPtr = K.rowPtr;
  const colIdx = K.colIdx;
  const values = K.values;
  for (let i = 0; i < size; i++) {
    const row = members[i];
    let sum = b[row];
    for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) sum -= values[k] * x[colIdx[k]];
    r[i] = omega * sum;
  }

  const stride = strideOf(size);
  for (let i = 0; i < size; i += 4) {
    let low = f64x2.splat(0);
    let high = f64x2.splat(0);
    for (let j = 0, entries = M.from(i); j < size; j++, entries = entries.from(stride)) {
      const factor = v128.load64_splat(r.address(j));
      low = f64x2.add(low, f64x2.mul(entries.lanes(0), factor));
      high = f64x2.add(high, f64x2.mul(entries.lanes(2), factor));
    }
    x[members[i]] += f64x2.extract_lane(low, 0);
    if (i + 1 < size) x[members[i + 1]] += f64x2.extract_lane(low, 1);
    if (i + 2 < size) x[members[i + 2]] += f64x2.extract_lane(high, 0);
    if (i + 3 < size) x[members[i + 3]] += f64x2.extract_lane(high, 1);
  }
}

/** Multiplicative Schwarz: improves x on one patch after another. */
export function sweepPatches(
  K: Csr,
  patches: Csr,
  inverses: PatchInverses,
  backward: bool,
  omega: f64,
  b: Doubles,
  x: Doubles,
): void {
  const rowPtr = patches.rowPtr;
  for (let k = 0, count = patches.rows; k < count; k++) {
    const patch = backward ? count - 1 - k : k;
    const members = patches.colIdx.from(rowPtr[patch]);
    const inverse = inverses.entries.from(inverses.starts[patch]);
    relaxPatch(K, members, rowPtr[patch + 1] - rowPtr[patch], inverse, inverses.residual, omega, b, x);
  }
}
