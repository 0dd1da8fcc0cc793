import { Lanes } from "../memory/lanes";
import { Doubles } from "../memory/span";
import { Csr } from "../sparse/csr";

// Substitution for two to four right sides at once. Component c of unknown i stands at i · step + c · gap. `Wide` is
// u8 for one pair of components and u16 for two pairs, of which the second may name one component twice.

const ROWS_PER_CALL = 1024;

function solveRows<Wide>(
  T: Csr,
  first: i32,
  last: i32,
  scale: Doubles,
  step: i32,
  gap: usize,
  far: usize,
  b: Doubles,
  x: Doubles,
): void {
  const wide = sizeof<Wide>() == 2;
  const backward = scale.address() != 0;
  const rowPtr = T.rowPtr;
  const colIdx = T.colIdx;
  const values = T.values;
  const direction = backward ? -1 : 1;
  for (let i = first; i != last; i += direction) {
    const given = b.address(i * step);
    const factor = f64x2.splat(backward ? scale[i] : 1);
    let low = f64x2.mul(factor, Lanes.gather(given, given + gap));
    let high = wide ? f64x2.mul(factor, Lanes.gather(given + 2 * gap, given + far)) : low;
    // Each row ends with the entry next to the diagonal, whose unknown is the last to be ready.
    const end = backward ? rowPtr[i] - 1 : rowPtr[i + 1];
    for (let k = backward ? rowPtr[i + 1] - 1 : rowPtr[i]; k != end; k += direction) {
      const entry = v128.load64_splat(values.address(k));
      const known = x.address(colIdx[k] * step);
      low = f64x2.sub(low, f64x2.mul(entry, Lanes.gather(known, known + gap)));
      if (wide) high = f64x2.sub(high, f64x2.mul(entry, Lanes.gather(known + 2 * gap, known + far)));
    }
    const own = x.address(i * step);
    v128.store64_lane(own, low, 0);
    v128.store64_lane(own + gap, low, 1);
    if (!wide) continue;
    v128.store64_lane(own + 2 * gap, high, 0);
    v128.store64_lane(own + far, high, 1);
  }
}

/** x = (I + T)⁻¹ b for a lower T and a null `scale`, or x = (I + T)⁻¹ diag(scale) b for an upper T. x may be b. */
export function solveCopies(T: Csr, count: i32, interleaved: bool, scale: Doubles, b: Doubles, x: Doubles): void {
  const n = T.rows;
  const step = interleaved ? count : 1;
  const gap = <usize>(interleaved ? 1 : n) * 8;
  const far = <usize>(count - 1) * gap;
  const backward = scale.address() != 0;
  for (let done = 0; done < n; done += ROWS_PER_CALL) {
    const next = min(done + ROWS_PER_CALL, n);
    const first = backward ? n - 1 - done : done;
    const last = backward ? n - 1 - next : next;
    if (count == 2) solveRows<u8>(T, first, last, scale, step, gap, far, b, x);
    else solveRows<u16>(T, first, last, scale, step, gap, far, b, x);
  }
}
