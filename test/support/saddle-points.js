import { add, identity, join, multiply, scale, transpose, zeros } from "./dense.js";
import { randomStream } from "./systems.js";

/**
 * Random dense blocks, with their K. A has a positive definite symmetric part. `skew` makes A nonsymmetric, `stabilised`
 * adds a positive semi-definite C, and `lopsided` makes Bt differ from Bᵀ.
 */
export function randomBlocks({ n = 9, m = 4, seed = 1, skew = false, stabilised = false, lopsided = false } = {}) {
  const next = randomStream(seed);
  const random = (rows, cols) => zeros(rows, cols).map((row) => row.map(() => 2 * next() - 1));
  const gram = (X) => scale(1 / X.length, multiply(transpose(X), X));
  const [B, N] = [random(m, n), random(n, n)];
  const A = add(add(gram(random(n, n)), identity(n)), add(N, transpose(N), -1), skew ? 0.2 : 0);
  const Bt = add(transpose(B), random(n, m), lopsided ? 0.2 : 0);
  const C = scale(stabilised ? 1 : 0, gram(random(m - 1, m)));
  return { n, m, A, B, Bt, C, K: join(A, Bt, B, scale(-1, C)) };
}
