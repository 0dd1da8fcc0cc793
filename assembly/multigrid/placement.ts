import { alignedStart } from "../memory/parts";
import { Doubles, Ints, Span } from "../memory/span";

// A caller's vector has the components of a node interleaved, or one whole component after the other. In a placed
// vector, slot p holds those of node order[p] side by side. A null order leaves each node in its own slot.

const CHUNK = 1024;

function enterChunk<T>(
  first: i32,
  last: i32,
  order: Ints,
  factor: f64,
  s: Doubles,
  r: Doubles,
  step: i32,
  b: Span<T>,
  lanes: i32,
): void {
  if (order.address() == 0) for (let p = first; p < last; p++) b[p * lanes] = <T>(factor * s[p] * r[p * step]);
  else for (let p = first; p < last; p++) b[p * lanes] = <T>(factor * s[p] * r[order[p] * step]);
}

function leaveChunk<T>(
  first: i32,
  last: i32,
  order: Ints,
  factor: f64,
  s: Doubles,
  z: Doubles,
  step: i32,
  x: Span<T>,
  lanes: i32,
): void {
  if (order.address() == 0) for (let p = first; p < last; p++) z[p * step] = factor * s[p] * <f64>x[p * lanes];
  else for (let p = first; p < last; p++) z[order[p] * step] = factor * s[p] * <f64>x[p * lanes];
}

/** placed = factor · s ∘ outer when `entering`, and outer = factor · s ∘ placed otherwise. */
export function transferPlaced(
  part: i32,
  parts: i32,
  nodes: i32,
  components: i32,
  interleaved: bool,
  lanes: i32,
  order: Ints,
  s: Doubles,
  single: bool,
  entering: bool,
  factor: f64,
  outer: Doubles,
  placed: usize,
): void {
  const step = interleaved ? components : 1;
  for (let p = alignedStart(nodes, part, parts), end = alignedStart(nodes, part + 1, parts); p < end; p += CHUNK) {
    const last = min(p + CHUNK, end);
    for (let c = 0; c < components; c++) {
      const own = outer.from(interleaved ? c : c * nodes);
      const singles = changetype<Span<f32>>(placed).from(c);
      const doubles = changetype<Span<f64>>(placed);
      if (entering && single) enterChunk<f32>(p, last, order, factor, s, own, step, singles, lanes);
      else if (entering) enterChunk<f64>(p, last, order, factor, s, own, step, doubles, 1);
      else if (single) leaveChunk<f32>(p, last, order, factor, s, own, step, singles, lanes);
      else leaveChunk<f64>(p, last, order, factor, s, own, step, doubles, 1);
    }
  }
}

function listChunk(
  first: i32,
  last: i32,
  order: Ints,
  s: Doubles,
  step: i32,
  lane: i32,
  lanes: i32,
  placeOf: Ints,
  factors: Doubles,
): void {
  for (let p = first; p < last; p++) {
    placeOf[(order.address() == 0 ? p : order[p]) * step] = p * lanes + lane;
    factors[p * lanes + lane] = s[p];
  }
}

/** Sets the place of each unknown, and the factor at that place. */
export function listPlaces(
  part: i32,
  parts: i32,
  nodes: i32,
  components: i32,
  interleaved: bool,
  lanes: i32,
  order: Ints,
  s: Doubles,
  placeOf: Ints,
  factors: Doubles,
): void {
  const step = interleaved ? components : 1;
  for (let p = alignedStart(nodes, part, parts), end = alignedStart(nodes, part + 1, parts); p < end; p += CHUNK) {
    for (let c = 0; c < components; c++) {
      listChunk(p, min(p + CHUNK, end), order, s, step, c, lanes, placeOf.from(interleaved ? c : c * nodes), factors);
    }
  }
}
