import { Lanes } from "../memory/lanes";
import { Doubles } from "../memory/span";
import { dotRange } from "../vectors/reduce";
import { SLICE, Sliced, TAIL_PLACES, WINDOW } from "./layout";

/** y[0…255] = the rows of one window, times x. */
export function multiplyWindow(S: Sliced, window: i32, x: usize, y: Doubles): void {
  const count = min(WINDOW, S.rows - window * WINDOW);
  const widths = S.widths.from(window * (WINDOW / SLICE));
  let rows = S.order.from(window * WINDOW);
  let offsets = S.offsets.address(S.windowPtr[window]);
  let values = changetype<Doubles>(S.values).address(S.windowPtr[window]);

  for (let s = 0, slices = count / SLICE; s < slices; s++, rows = rows.from(SLICE)) {
    let low = f64x2.splat(0);
    let high = low;
    for (const end = offsets + <usize>widths[s] * 16; offsets < end; offsets += 16, values += 32) {
      const first = Lanes.gather(x + load<u32>(offsets), x + load<u32>(offsets, 4));
      const second = Lanes.gather(x + load<u32>(offsets, 8), x + load<u32>(offsets, 12));
      low = f64x2.add(low, f64x2.mul(v128.load(values), first));
      high = f64x2.add(high, f64x2.mul(v128.load(values, 16), second));
    }
    v128.store64_lane(y.address(rows[0]), low, 0);
    v128.store64_lane(y.address(rows[1]), low, 1);
    v128.store64_lane(y.address(rows[2]), high, 0);
    v128.store64_lane(y.address(rows[3]), high, 1);
  }
  for (let r = 0; r < count % SLICE; r++) y[rows[r]] = 0;

  const tails = S.tails.from(window * TAIL_PLACES);
  for (let t = 1, last = 2 * tails[0]; t < last; t += 2) {
    let sum = y[tails[t]];
    for (const end = offsets + <usize>tails[t + 1] * 4; offsets < end; offsets += 4, values += 8) {
      sum += load<f64>(values) * load<f64>(x + load<u32>(offsets));
    }
    y[tails[t]] = sum;
  }
}

/** y = A x */
export function slicedProduct(part: i32, parts: i32, S: Sliced, x: Doubles, y: Doubles): void {
  for (let w = S.shareStart(part, parts), end = S.shareStart(part + 1, parts); w < end; w++) {
    multiplyWindow(S, w, x.address(), y.from(w * WINDOW));
  }
}

/** y = A x; returns uᵀy, taken while each window of y is in cache. */
export function slicedProductDot(part: i32, parts: i32, S: Sliced, x: Doubles, y: Doubles, u: Doubles): f64 {
  let dot = 0.0;
  for (let w = S.shareStart(part, parts), end = S.shareStart(part + 1, parts); w < end; w++) {
    multiplyWindow(S, w, x.address(), y.from(w * WINDOW));
    dot += dotRange(w * WINDOW, min((w + 1) * WINDOW, S.rows), u, y);
  }
  return dot;
}

function addScaledWindow(count: i32, b: Doubles, a: f64, product: Doubles, y: Doubles): void {
  const a2 = f64x2.splat(a);
  let i = 0;
  for (; i + 2 <= count; i += 2) y.setLanes(i, f64x2.add(b.lanes(i), f64x2.mul(a2, product.lanes(i))));
  if (i < count) y[i] = b[i] + a * product[i];
}

/** y = b + a A x, where y may be b. `buffers` has one window for each share. */
export function slicedUpdate(
  part: i32,
  parts: i32,
  S: Sliced,
  b: Doubles,
  a: f64,
  x: Doubles,
  y: Doubles,
  buffers: Doubles,
): void {
  const product = buffers.from(part * WINDOW);
  for (let w = S.shareStart(part, parts), end = S.shareStart(part + 1, parts); w < end; w++) {
    const first = w * WINDOW;
    multiplyWindow(S, w, x.address(), product);
    addScaledWindow(min(WINDOW, S.rows - first), b.from(first), a, product, y.from(first));
  }
}
