import type { CsrMatrix } from "../base/matrix.ts";
import { integer, nonNegative, withDefault } from "../method/parameters.ts";
import { banded, saddlePoint, solvedByOnes } from "./algebra.ts";
import { RowWriter, Triplets, requireRoom } from "./assembly.ts";
import { defineProblem } from "./definition.ts";
import { RandomStream, seed } from "./random.ts";

// Systems that come from no differential equation. All have b = K·1.

/** With indices from 1, A is tridiag(1, i + 1, 1), and row j of B has the one entry j, in column j + n − m. */
export const huZou = defineProblem({
  name: "hu-zou",
  summary: "A tridiagonal A and a diagonal B, both with growing entries",
  parameters: { size: withDefault(integer("The order n of A; B has 4n/5 rows", 2), 50) },
  generate({ size: n }) {
    const m = Math.floor(0.8 * n);
    const [A, B] = [new Triplets(n, n, 3 * n), new Triplets(m, n)];
    A.addMatrix(
      banded(n, n, [
        [-1, 1],
        [1, 1],
      ]),
    );
    for (let i = 0; i < n; i++) A.add(i, i, i + 2);
    for (let j = 0; j < m; j++) B.add(j, j + n - m, j + 1);
    return solvedByOnes(saddlePoint(A.toCsr(), B.toCsr()), n);
  },
});

/** The Q of the QR factorization of a matrix of normal numbers, as a list of columns. */
function randomOrthonormal(rows: number, count: number, random: RandomStream): Float64Array[] {
  const dot = (x: Float64Array, y: Float64Array): number => x.reduce((sum, entry, i) => sum + entry * y[i], 0);
  const columns: Float64Array[] = [];
  while (columns.length < count) {
    const column = random.normals(rows);
    for (const earlier of [...columns, ...columns]) {
      const overlap = dot(earlier, column);
      for (let i = 0; i < rows; i++) column[i] -= overlap * earlier[i];
    }
    const length = Math.sqrt(dot(column, column));
    columns.push(column.map((entry) => entry / length));
  }
  return columns;
}

/** A is the periodic tridiag(−1, 2, −1) of order m², and Bᵀ = U diag(1, 2^power, …, m^power) V with random U and V. */
export const periodicLaplace = defineProblem({
  name: "periodic-laplace-svd-constraint",
  summary: "A singular periodic Laplacian under dense constraints with chosen singular values",
  parameters: {
    size: withDefault(integer("The number m of constraints; A has order m²", 2), 32),
    power: withDefault(nonNegative("Singular value k of B is k to this power"), 0.125),
    seed,
  },
  generate({ size: m, power, seed }) {
    const n = m * m;
    const B = new RowWriter(m, n, m * n);
    const random = new RandomStream(seed);
    const U = randomOrthonormal(n, m, random);
    for (const column of randomOrthonormal(m, m, random)) {
      const weights = column.map((entry, k) => entry * (k + 1) ** power);
      for (let i = 0; i < n; i++)
        B.put(
          i,
          weights.reduce((sum, weight, k) => sum + weight * U[k][i], 0),
        );
      B.endRow();
    }
    const A = banded(
      n,
      n,
      [1 - n, -1, 0, 1, n - 1].map((offset) => [offset, offset === 0 ? 2 : -1]),
    );
    return solvedByOnes(saddlePoint(A, B.finish()), n);
  },
});

/** Whether the symmetric pentadiagonal matrix with these upper diagonals, less shift · I, has only positive pivots. */
function isDefinite(diagonals: readonly Float64Array[], shift: number): boolean {
  const [main, first, second] = diagonals.map((diagonal) => diagonal.slice());
  return main.every((entry, i) => {
    const pivot = entry - shift;
    if (i < first.length) main[i + 1] -= first[i] ** 2 / pivot;
    if (i < second.length) {
      first[i + 1] -= (first[i] * second[i]) / pivot;
      main[i + 2] -= second[i] ** 2 / pivot;
    }
    return pivot > 0;
  });
}

/** A random symmetric pentadiagonal matrix, shifted so that its smallest eigenvalue is zero. */
function semidefiniteBlock(order: number, random: RandomStream): CsrMatrix {
  const diagonals = [0, 1, 2].map((offset) => random.normals(order - offset));
  let [low, high] = [-64, 64];
  for (let halving = 0; halving < 60; halving++) {
    const middle = (low + high) / 2;
    if (isDefinite(diagonals, middle)) low = middle;
    else high = middle;
  }
  const block = new Triplets(order, order, 5 * order);
  diagonals.forEach((diagonal, offset) =>
    diagonal.forEach((entry, i) => {
      block.add(i, i + offset, offset === 0 ? entry - low : entry);
      if (offset > 0) block.add(i + offset, i, entry);
    }),
  );
  return block.toCsr();
}

const [CONSTRAINTS, BLOCK] = [500, 50];

/** A has diagonal blocks of order 50 and nullity 1; B is a row of random tridiagonal matrices of order 500. */
export const golubGreif = defineProblem({
  name: "golub-greif-semidefinite",
  summary: "A random semi-definite A with many null vectors, and a sparse random B",
  parameters: { size: withDefault(integer("A has 500 times this order; B has 500 rows", 1), 2), seed },
  generate({ size, seed }) {
    const n = CONSTRAINTS * size;
    requireRoom(11 * n);
    const random = new RandomStream(seed);
    const [A, B] = [new Triplets(n, n, 5 * n), new Triplets(CONSTRAINTS, n, 3 * n)];
    for (let first = 0; first < n; first += BLOCK) A.addMatrix(semidefiniteBlock(BLOCK, random), first, first);
    for (let left = 0; left < n; left += CONSTRAINTS) {
      for (const [down, right] of [
        [1, 0],
        [0, 0],
        [0, 1],
      ]) {
        random.normals(CONSTRAINTS - down - right).forEach((entry, i) => B.add(i + down, left + i + right, entry));
      }
    }
    return solvedByOnes(saddlePoint(A.toCsr(), B.toCsr()), n);
  },
});
