// The same system as other codes would have written it.
import { csrFromRows, randomStream } from "./systems.js";

export function* entriesOf({ rowPtr, colIdx, values }, row) {
  for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) yield [colIdx[k], values[k]];
}

export function shuffled(n, seed) {
  const next = randomStream(seed);
  const order = Array.from({ length: n }, (_, i) => i);
  for (let i = n - 1; i > 0; i--) {
    const j = Math.floor(next() * (i + 1));
    [order[i], order[j]] = [order[j], order[i]];
  }
  return order;
}

/**
 * Unknown i of the new system is unknown order[i] of the old. Old row i is multiplied by rowFactor(i), and old column j
 * by columnFactor(j). `restore` takes a new solution back to the old unknowns.
 */
export function transform({ K, b }, { order, rowFactor = () => 1, columnFactor = () => 1 }) {
  const n = K.rows;
  const old = order ?? Array.from({ length: n }, (_, i) => i);
  const place = new Int32Array(n);
  old.forEach((from, i) => (place[from] = i));
  return {
    K: csrFromRows(n, n, (i) =>
      Array.from(entriesOf(K, old[i]), ([j, value]) => [place[j], rowFactor(old[i]) * value * columnFactor(j)]),
    ),
    b: Float64Array.from(old, (i) => rowFactor(i) * b[i]),
    restore: (x) => Float64Array.from(place, (i, j) => x[i] * columnFactor(j)),
  };
}

/** The matrices along the diagonal of one. */
export function blockDiagonal(...matrices) {
  let offset = 0;
  const rows = matrices.flatMap((M) => {
    const start = (offset += M.rows) - M.rows;
    return Array.from({ length: M.rows }, (_, i) => Array.from(entriesOf(M, i), ([j, value]) => [start + j, value]));
  });
  return csrFromRows(rows.length, rows.length, (i) => rows[i]);
}

/** K with each row replaced by what `change(entries, i)` makes of its [column, value] pairs. */
export function mapRows(K, change) {
  return csrFromRows(K.rows, K.cols, (i) => change([...entriesOf(K, i)], i));
}
