// The incomplete factorizations on dense arrays, straight from their definitions. Each returns the matrix P.
import { add, identity, multiply, norm, transpose, zeros } from "../support/dense.js";

const copy = (A) => A.map((row) => [...row]);
const indices = (from, to) => Array.from({ length: Math.max(0, to - from) }, (_, k) => from + k);

/** L U from one array that holds both; L has a unit diagonal. */
function unpack(F) {
  const L = F.map((row, i) => row.map((value, j) => (j < i ? value : Number(i === j))));
  return multiply(
    L,
    F.map((row, i) => row.map((value, j) => (j >= i ? value : 0))),
  );
}

/** Zeros all but the `fill` largest of the entries of `row` in `columns`. */
export function keepLargest(row, columns, fill) {
  const bySize = columns.toSorted((a, b) => Math.fround(Math.abs(row[b])) - Math.fround(Math.abs(row[a])) || a - b);
  for (const j of bySize.slice(fill)) row[j] = 0;
}

export function fillLevels(A, most) {
  const levels = A.map((row, i) => row.map((value, j) => (value !== 0 || i === j ? 0 : Infinity)));
  for (let k = 0; k < A.length; k++) {
    for (const i of indices(k + 1, A.length)) {
      for (const j of indices(k + 1, A.length)) {
        const level = levels[i][k] + levels[k][j] + 1;
        if (level <= most) levels[i][j] = Math.min(levels[i][j], level);
      }
    }
  }
  return levels;
}

export function ilu(A, { level = 0, modified = 0 }) {
  const [F, levels] = [copy(A), fillLevels(A, level)];
  for (let k = 0; k < A.length; k++) {
    for (const i of indices(k + 1, A.length)) {
      F[i][k] /= F[k][k];
      for (const j of indices(k + 1, A.length)) {
        if (levels[i][j] <= level) F[i][j] -= F[i][k] * F[k][j];
        else F[i][i] -= modified * F[i][k] * F[k][j];
      }
    }
  }
  return unpack(F);
}

export function weightedCholesky(A, theta) {
  const L = zeros(A.length, A.length);
  for (let i = 0; i < A.length; i++) {
    for (let j = 0; j <= i; j++) {
      const entry = A[i][j] - theta[i][j] * indices(0, j).reduce((sum, k) => sum + L[i][k] * L[j][k], 0);
      L[i][j] = j < i ? entry / L[j][j] : Math.sqrt(entry);
    }
  }
  return multiply(L, transpose(L));
}

export function ict(A, { fill = Infinity, drop = 0 }) {
  const U = [];
  for (let i = 0; i < A.length; i++) {
    const row = A[i].map((value, j) => (j < i ? 0 : U.reduce((rest, above) => rest - above[i] * above[j], value)));
    const right = indices(i + 1, A.length);
    for (const j of right) if (Math.abs(row[j]) <= drop * Math.sqrt(A[i][i] * A[j][j])) row[j] = 0;
    keepLargest(row, right, fill);
    U.push(row.map((value) => value / Math.sqrt(row[i])));
  }
  return multiply(transpose(U), U);
}

export function ilut(A, { fill = Infinity, drop = 0 }) {
  const F = copy(A);
  for (const [i, row] of F.entries()) {
    for (let k = 0; k < i; k++) {
      row[k] = Math.abs(row[k] / F[k][k]) <= drop ? 0 : row[k] / F[k][k];
      for (const j of indices(k + 1, A.length)) row[j] -= row[k] * F[k][j];
    }
    const right = indices(i + 1, A.length);
    for (const j of right) if (Math.abs(row[j]) <= drop * norm(A[i])) row[j] = 0;
    keepLargest(row, indices(0, i), fill);
    keepLargest(row, right, fill);
  }
  return unpack(F);
}

/** Givens rotations column by column. Rows that still change drop what is below the share `early` of the limit. */
export function iqr(A, { drop }, early = 0.01) {
  const limits = transpose(A).map((column) => drop * norm(column));
  const [R, Qt] = [copy(A), identity(A.length)];
  const thin = (i, share) => R[i].map((value, k) => (k !== i && Math.abs(value) <= share * limits[k] ? 0 : value));
  for (let j = 0; j < A.length; j++) {
    R[j] = thin(j, early);
    for (const i of indices(j + 1, A.length)) {
      if (Math.abs(R[i][j]) > limits[j]) {
        R[i] = thin(i, early);
        const [c, s] = [R[j][j], R[i][j]].map((value) => value / Math.hypot(R[j][j], R[i][j]));
        const rotation = [
          [c, s],
          [-s, c],
        ];
        for (const M of [R, Qt]) [M[j], M[i]] = multiply(rotation, [M[j], M[i]]);
        R[j] = thin(j, early);
      }
      R[i][j] = 0;
    }
    R[j] = thin(j, 1);
  }
  return multiply(transpose(Qt), R);
}

/** The splitting matrix of one SOR sweep. */
export function sweepMatrix(A, omega, direction) {
  const part = (keep, factor = 1) => A.map((row, i) => row.map((value, j) => (keep(i, j) ? factor * value : 0)));
  const D = part((i, j) => i === j, 1 / omega);
  const [forward, backward] = [
    add(
      D,
      part((i, j) => j < i),
    ),
    add(
      D,
      part((i, j) => j > i),
    ),
  ];
  if (direction !== "symmetric") return direction === "forward" ? forward : backward;
  return multiply(
    forward,
    backward.map((row, i) => row.map((value) => value / D[i][i] / (2 - omega))),
  );
}
