import { Lanes } from "../memory/lanes";
import { alignedStart } from "../memory/parts";
import { Doubles, Floats } from "../memory/span";
import { combine } from "./padded";

// Vectors of singles, whose length is a multiple of 16. The output may be any of the inputs. Sums are taken in single
// precision over a chunk, and in double precision over the chunks.

const CHUNK = 1024;

function dotChunk(count: i32, x: Floats, y: Floats): f64 {
  let s0 = f32x4.splat(0);
  let s1 = s0;
  for (let i = 0; i < count; i += 8) {
    s0 = f32x4.add(s0, f32x4.mul(x.lanes(i), y.lanes(i)));
    s1 = f32x4.add(s1, f32x4.mul(x.lanes(i + 4), y.lanes(i + 4)));
  }
  return Lanes.sumOfSingles(f32x4.add(s0, s1));
}

export function dotSingles(part: i32, parts: i32, n: i32, x: Floats, y: Floats): f64 {
  let sum = 0.0;
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i += CHUNK) {
    sum += dotChunk(min(CHUNK, end - i), x.from(i), y.from(i));
  }
  return sum;
}

/** z = a x + b y */
export function sumSingles(part: i32, parts: i32, n: i32, a: f32, x: Floats, b: f32, y: Floats, z: Floats): void {
  const a4 = f32x4.splat(a);
  const b4 = f32x4.splat(b);
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i += 8) {
    z.setLanes(i, f32x4.add(f32x4.mul(a4, x.lanes(i)), f32x4.mul(b4, y.lanes(i))));
    z.setLanes(i + 4, f32x4.add(f32x4.mul(a4, x.lanes(i + 4)), f32x4.mul(b4, y.lanes(i + 4))));
  }
}

/** w = a x + b y + c z */
export function sumThreeSingles(
  part: i32,
  parts: i32,
  n: i32,
  a: f32,
  x: Floats,
  b: f32,
  y: Floats,
  c: f32,
  z: Floats,
  w: Floats,
): void {
  const i = alignedStart(n, part, parts);
  const bytes = <usize>(alignedStart(n, part + 1, parts) - i) * 4;
  combine<f32>(bytes, a, x.address(i), b, y.address(i), c, z.address(i), w.address(i));
}

function sumAndWeighChunk(count: i32, a: f32, x: Floats, b: f32, y: Floats, z: Floats, weights: Floats): f64 {
  const a4 = f32x4.splat(a);
  const b4 = f32x4.splat(b);
  let squares = f32x4.splat(0);
  for (let i = 0; i < count; i += 4) {
    const sum = f32x4.add(f32x4.mul(a4, x.lanes(i)), f32x4.mul(b4, y.lanes(i)));
    const weighted = f32x4.mul(sum, weights.lanes(i));
    z.setLanes(i, sum);
    squares = f32x4.add(squares, f32x4.mul(weighted, weighted));
  }
  return Lanes.sumOfSingles(squares);
}

/** z = a x + b y; returns Σ (weightsᵢ zᵢ)². */
export function sumAndWeighSingles(
  part: i32,
  parts: i32,
  n: i32,
  a: f32,
  x: Floats,
  b: f32,
  y: Floats,
  z: Floats,
  weights: Floats,
): f64 {
  let squares = 0.0;
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i += CHUNK) {
    squares += sumAndWeighChunk(min(CHUNK, end - i), a, x.from(i), b, y.from(i), z.from(i), weights.from(i));
  }
  return squares;
}

/** zᵢ = a / xᵢ, and 0 where xᵢ = 0; of any length. */
export function divideIntoSingles(part: i32, parts: i32, n: i32, a: f64, x: Doubles, z: Floats): void {
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i++) {
    z[i] = x[i] == 0 ? 0 : <f32>(a / x[i]);
  }
}
