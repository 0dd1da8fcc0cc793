import { add, apply, identity, join, multiply, scale, transpose, zeros } from "../support/dense.js";
import { randomStream } from "../support/systems.js";

function randomTools(seed) {
  const next = randomStream(seed);
  const below = (limit) => Math.floor(limit * next());
  const [density, whole] = [0.15 + 0.85 * next(), next() < 0.3];
  // Small whole numbers bring exact zeros and ties, and with them true breakdowns.
  const entry = () => (whole ? below(5) - 2 : 2 * next() - 1);
  const sparse = (rows, cols) => zeros(rows, cols).map((row) => row.map(() => (next() < density ? entry() : 0)));
  const gram = (rank, size) => multiply(...((X) => [transpose(X), X])(sparse(rank, size)));
  return { next, below, entry, sparse, gram };
}

function saddlePoint({ below, sparse, gram }, change = () => ({})) {
  const n = 1 + below(10);
  const m = 1 + below(n);
  const B = sparse(m, n).map((row, i) => row.with(i, row[i] + 3));
  const usual = { A: add(gram(n, n), identity(n, n)), B, C: zeros(m, m) };
  const { A, B: lower, C, Bt = transpose(lower) } = { ...usual, ...change({ n, m, ...usual }) };
  return { K: join(A, Bt, lower, scale(-1, C)), split: n };
}

function laplacian({ below, sparse }) {
  const n = 1 + below(14);
  const W = sparse(n, n);
  const couplings = W.map((row, i) => row.map((value, j) => (i === j ? 0 : -Math.abs(value + W[j][i]))));
  return couplings.map((row, i) => row.with(i, -row.reduce((sum, value) => sum + value)));
}

const KINDS = {
  "symmetric saddle point": (random) => saddlePoint(random),
  "nonsymmetric A": (random) => saddlePoint(random, ({ n, A }) => ({ A: add(A, random.sparse(n, n)) })),
  stabilised: (random) => saddlePoint(random, ({ m }) => ({ C: random.gram(1 + random.below(m), m) })),
  "Bt is not Bᵀ": (random) => saddlePoint(random, ({ n, m }) => ({ Bt: random.sparse(n, m) })),
  "repeated constraint": (random) => saddlePoint(random, ({ m, B }) => ({ B: B.with(m - 1, B[0]) })),
  "empty constraint": (random) => saddlePoint(random, ({ n, B }) => ({ B: B.with(0, zeros(1, n)[0]) })),
  "singular A": (random) => saddlePoint(random, ({ n, m }) => ({ A: random.gram(Math.max(1, n - m), n) })),
  "zero A": (random) => saddlePoint(random, ({ n }) => ({ A: zeros(n, n) })),
  "square B": (random) =>
    saddlePoint(random, ({ n }) => {
      const B = add(random.sparse(n, n), identity(n, 3));
      return { A: multiply(transpose(B), B), B, C: zeros(n, n) };
    }),
  "positive definite": (random) => ({ K: ((L) => add(L, identity(L.length)))(laplacian(random)) }),
  "graph Laplacian": (random) => ({ K: laplacian(random) }),
  anything({ below, sparse }) {
    const n = 1 + below(12);
    return { K: sparse(n, n), split: below(2) ? below(n + 1) : undefined };
  },
};

/** Each gives the factors of the rows and of the columns. A reversed system has its multipliers first, to be found. */
const SCALINGS = {
  unscaled: () => [() => 1, () => 1],
  "badly scaled"({ next }, size) {
    const factors = Array.from({ length: size }, () => 10 ** (16 * next() - 8));
    return [(i) => factors[i], (j) => factors[j]];
  },
  "with negated rows": (_, size, split) => [(i) => (i < split ? 1 : -1), () => 1],
  "of extreme size"({ below }) {
    const factor = [1e-300, 1e-160, 1e-30, 1e30, 1e160, 1e300][below(6)];
    return [() => factor, () => 1];
  },
  reversed: () => [() => 1, () => 1],
};

/** A small dense system that depends on the seed alone. Consecutive seeds go through all kinds and scalings. */
export function randomSystem(seed) {
  const random = randomTools(seed);
  const [kind, make] = Object.entries(KINDS)[seed % Object.keys(KINDS).length];
  const [scaling, factorsFor] = Object.entries(SCALINGS)[seed % Object.keys(SCALINGS).length];
  const { K: plain, split } = make(random);
  const [left, right] = factorsFor(random, plain.length, split);
  const K = plain.map((row, i) => row.map((value, j) => value * (left(i) * right(j))));
  const vector = K.map(() => random.entry());
  const b = random.next() < 0.6 ? apply(K, vector) : vector;
  const label = `seed ${seed}: ${kind}, ${scaling}`;
  if (scaling !== "reversed") return { K, b, split, label };
  return { K: K.map((row) => row.toReversed()).toReversed(), b: b.toReversed(), label };
}
