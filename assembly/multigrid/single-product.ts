import { Floats } from "../memory/span";
import { SLICE, Sliced, TAIL_PLACES, WINDOW } from "../sliced/layout";

// Products of an f32 matrix with one, two or four vectors at once. Their entries for one unknown are neighbours, so
// one load fetches them all, and the matrix is read once.

/** y[0…255] = the rows of one window, times x; `Lanes` is a type as wide as the entries of one unknown. */
export function multiplySingleWindow<Lanes>(S: Sliced, window: i32, x: usize, y: usize): void {
  const stride = sizeof<Lanes>();
  const count = min(WINDOW, S.rows - window * WINDOW);
  const widths = S.widths.from(window * (WINDOW / SLICE));
  let rows = S.order.from(window * WINDOW);
  let offsets = S.offsets.address(S.windowPtr[window]);
  // Offsets and entries are equally wide, so one pointer serves both.
  const toValues = changetype<Floats>(S.values).address() - S.offsets.address();

  for (let s = 0, slices = count / SLICE; s < slices; s++, rows = rows.from(SLICE)) {
    let sum0 = f32x4.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (const end = offsets + <usize>widths[s] * 16; offsets < end; offsets += 16) {
      const x0 = x + load<u32>(offsets);
      const x1 = x + load<u32>(offsets, 4);
      const x2 = x + load<u32>(offsets, 8);
      const x3 = x + load<u32>(offsets, 12);
      const values = offsets + toValues;
      if (sizeof<Lanes>() == 4) {
        const half = v128.load32_lane(x1, v128.load32_zero(x0), 1);
        sum0 = f32x4.add(sum0, f32x4.mul(v128.load(values), v128.load32_lane(x3, v128.load32_lane(x2, half, 2), 3)));
      } else if (sizeof<Lanes>() == 8) {
        const a = v128.load(values);
        sum0 = f32x4.add(
          sum0,
          f32x4.mul(f32x4.shuffle(a, a, 0, 0, 1, 1), v128.load64_lane(x1, v128.load64_zero(x0), 1)),
        );
        sum1 = f32x4.add(
          sum1,
          f32x4.mul(f32x4.shuffle(a, a, 2, 2, 3, 3), v128.load64_lane(x3, v128.load64_zero(x2), 1)),
        );
      } else {
        sum0 = f32x4.add(sum0, f32x4.mul(v128.load32_splat(values), v128.load(x0)));
        sum1 = f32x4.add(sum1, f32x4.mul(v128.load32_splat(values, 4), v128.load(x1)));
        sum2 = f32x4.add(sum2, f32x4.mul(v128.load32_splat(values, 8), v128.load(x2)));
        sum3 = f32x4.add(sum3, f32x4.mul(v128.load32_splat(values, 12), v128.load(x3)));
      }
    }
    const y0 = y + <usize>rows[0] * stride;
    const y1 = y + <usize>rows[1] * stride;
    const y2 = y + <usize>rows[2] * stride;
    const y3 = y + <usize>rows[3] * stride;
    if (sizeof<Lanes>() == 4) {
      v128.store32_lane(y0, sum0, 0);
      v128.store32_lane(y1, sum0, 1);
      v128.store32_lane(y2, sum0, 2);
      v128.store32_lane(y3, sum0, 3);
    } else if (sizeof<Lanes>() == 8) {
      v128.store64_lane(y0, sum0, 0);
      v128.store64_lane(y1, sum0, 1);
      v128.store64_lane(y2, sum1, 0);
      v128.store64_lane(y3, sum1, 1);
    } else {
      v128.store(y0, sum0);
      v128.store(y1, sum1);
      v128.store(y2, sum2);
      v128.store(y3, sum3);
    }
  }
  for (let r = 0; r < count % SLICE; r++) storeUnknown<Lanes>(y + <usize>rows[r] * stride, f32x4.splat(0));

  const tails = S.tails.from(window * TAIL_PLACES);
  for (let t = 1, last = 2 * tails[0]; t < last; t += 2) {
    const target = y + <usize>tails[t] * stride;
    let sum = loadUnknown<Lanes>(target);
    for (const end = offsets + <usize>tails[t + 1] * 4; offsets < end; offsets += 4) {
      sum = f32x4.add(
        sum,
        f32x4.mul(v128.load32_splat(offsets + toValues), loadUnknown<Lanes>(x + load<u32>(offsets))),
      );
    }
    storeUnknown<Lanes>(target, sum);
  }
}

function loadUnknown<Lanes>(address: usize): v128 {
  if (sizeof<Lanes>() == 4) return v128.load32_zero(address);
  return sizeof<Lanes>() == 8 ? v128.load64_zero(address) : v128.load(address);
}

function storeUnknown<Lanes>(address: usize, value: v128): void {
  if (sizeof<Lanes>() == 4) v128.store32_lane(address, value, 0);
  else if (sizeof<Lanes>() == 8) v128.store64_lane(address, value, 0);
  else v128.store(address, value);
}
