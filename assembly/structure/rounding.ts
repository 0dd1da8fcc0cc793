import { Doubles } from "../memory/span";
import { Csr } from "../sparse/csr";

/** The upper 26 bits of the significand, so that the product of two such halves is exact. */
function upperHalf(x: f64): f64 {
  return reinterpret<f64>((reinterpret<u64>(x) + 0x4000000) & 0xfffffffff8000000);
}

/** bᵢ − Σ kᵢⱼ xⱼ, carrying along the rounding error of each product (Dekker) and each sum (Knuth). */
function compensatedRow(K: Csr, i: i32, x: Doubles, start: f64): f64 {
  let sum = start;
  let error = 0.0;
  for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) {
    const u = -K.values[k];
    const v = x[K.colIdx[k]];
    const product = u * v;
    const uHigh = upperHalf(u);
    const vHigh = upperHalf(v);
    error += uHigh * vHigh - product + uHigh * (v - vHigh) + (u - uHigh) * vHigh + (u - uHigh) * (v - vHigh);
    const next = sum + product;
    const absorbed = next - sum;
    error += sum - (next - absorbed) + (product - absorbed);
    sum = next;
  }
  return sum + error;
}

/** r = b − K x as if computed in twice the precision. */
export function compensatedResidual(K: Csr, x: Doubles, b: Doubles, r: Doubles): void {
  for (let i = 0; i < K.rows; i++) r[i] = compensatedRow(K, i, x, b[i]);
}
