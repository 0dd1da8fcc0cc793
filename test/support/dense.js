// Plain dense linear algebra on arrays of rows: the twins that kernels and methods are checked against.

export const zeros = (rows, cols) => Array.from({ length: rows }, () => Array.from({ length: cols }, () => 0));
export const identity = (n, factor = 1) => zeros(n, n).map((row, i) => row.with(i, factor));
export const transpose = (A, cols = A[0].length) => Array.from({ length: cols }, (_, j) => A.map((row) => row[j]));
export const dot = (x, y) => Array.from(x).reduce((sum, value, i) => sum + value * y[i], 0);
export const norm = (x) => Math.sqrt(dot(x, x));
export const apply = (A, x) => A.map((row) => dot(row, x));
export const multiply = (A, B) =>
  transpose(
    transpose(B).map((column) => apply(A, column)),
    A.length,
  );
export const scale = (a, A) => A.map((row) => row.map((value) => a * value));
/** A + b B */
export const add = (A, B, b = 1) => A.map((row, i) => row.map((value, j) => value + b * B[i][j]));
/** [[A, B], [C, D]] */
export const join = (A, B, C, D) => [...A.map((row, i) => [...row, ...B[i]]), ...C.map((row, i) => [...row, ...D[i]])];
export const distance = (x, y) => norm(Array.from(x, (value, i) => value - y[i]));

/** Gauss-Jordan elimination with partial pivoting. */
export function inverse(A) {
  const n = A.length;
  const rows = A.map((row, i) => [...row, ...identity(n)[i]]);
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k].map((value) => value / rows[k][k]);
    for (let i = 0; i < n; i++) rows[i] = i === k ? pivot : rows[i].map((value, j) => value - rows[i][k] * pivot[j]);
  }
  return rows.map((row) => row.slice(n));
}

export function toDense({ rows, cols, rowPtr, colIdx, values }) {
  const A = zeros(rows, cols);
  for (let i = 0; i < rows; i++) for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) A[i][colIdx[k]] += values[k];
  return A;
}
