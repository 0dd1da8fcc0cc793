// The little vector algebra that the hand-over needs, on plain arrays.

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** The 2-norm, without overflow or underflow. */
export function norm(x: Float64Array): number {
  let [largest, sum] = [0, 0];
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  if (largest === 0) return 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

/** Removes from x, in place, its parts along orthonormal vectors. */
export function project(x: Float64Array, basis: readonly Float64Array[]): Float64Array {
  // The second pass removes the rounding of the first.
  for (const z of [...basis, ...basis]) {
    const part = dot(x, z);
    for (let i = 0; i < x.length; i++) x[i] -= part * z[i];
  }
  return x;
}

/** An orthonormal basis of the span. */
export function orthonormalized(vectors: readonly Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors) {
    const rest = project(vector.slice(), basis);
    const length = norm(rest);
    if (length > 1e-10 * norm(vector)) basis.push(rest.map((entry) => entry / length));
  }
  return basis;
}
