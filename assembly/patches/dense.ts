import { Doubles } from "../memory/span";

/** A pivot below this share of the largest diagonal entry in its block is zero. */
const SINGULAR: f64 = 1e-12;

/** Columns of a patch's matrix are padded with zeros to a multiple of four entries. */
export function strideOf(size: i32): i32 {
  return (size + 3) & ~3;
}

/** y += a x, for a padded length. */
function addMultiple(length: i32, a: f64, x: Doubles, y: Doubles): void {
  const factor = f64x2.splat(a);
  for (let i = 0; i < length; i += 2) y.setLanes(i, f64x2.add(y.lanes(i), f64x2.mul(factor, x.lanes(i))));
}

function dot(length: i32, x: Doubles, y: Doubles): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < length; i++) sum += x[i] * y[i];
  return sum;
}

/** A Gauss–Jordan step: unknown p and right side p change places. After all steps M has become its inverse. */
function exchange(size: i32, M: Doubles, p: i32): void {
  const stride = strideOf(size);
  const pivotColumn = M.from(p * stride);
  const reciprocal = 1 / pivotColumn[p];
  for (let j = 0; j < size; j++) {
    const column = M.from(j * stride);
    if (j == p || column[p] == 0) continue;
    const factor = -column[p] * reciprocal;
    addMultiple(stride, factor, pivotColumn, column);
    column[p] = factor;
  }
  for (let i = 0; i < size; i++) pivotColumn[i] *= reciprocal;
  pivotColumn[p] = reciprocal;
}

/** M ← (I − z zᵀ) M (I − z zᵀ) for a unit vector z. */
function projectOut(size: i32, M: Doubles, z: Doubles, product: Doubles): void {
  const stride = strideOf(size);
  product.clear(stride);
  for (let j = 0; j < size; j++) {
    const column = M.from(j * stride);
    addMultiple(stride, -dot(size, z, column), z, column);
    addMultiple(stride, z[j], column, product);
  }
  for (let j = 0; j < size; j++) addMultiple(stride, -z[j], product, M.from(j * stride));
}

/**
 * Replaces the saddle-point matrix M, stored by columns, by its pseudo-inverse. The first `primal` unknowns have a
 * definite block and the others a semi-definite Schur complement, so the pivots can come from the diagonal in order.
 * One that vanishes leaves a null vector in its column. `work` has room for size + 1 columns.
 */
export function pseudoInvert(size: i32, primal: i32, M: Doubles, work: Doubles): void {
  const stride = strideOf(size);
  let nullity = 0;
  let largest: f64 = 0;
  for (let p = 0; p < size; p++) {
    if (p == primal) for (let i = p; i < size; i++) largest = max(largest, abs(M[i * stride + i]));
    if (abs(M[p * stride + p]) > SINGULAR * largest) {
      exchange(size, M, p);
      continue;
    }
    const z = work.from(++nullity * stride).clear(stride);
    z.copyFrom(M.from(p * stride), p)[p] = 1;
    for (let k = 1; k < nullity; k++)
      addMultiple(stride, -dot(size, work.from(k * stride), z), work.from(k * stride), z);
    const norm = sqrt(dot(size, z, z));
    for (let i = 0; i < size; i++) {
      z[i] /= norm;
      M[p * stride + i] = 0;
      M[i * stride + p] = 0;
    }
  }
  for (let k = 1; k <= nullity; k++) projectOut(size, M, work.from(k * stride), work);
}
