/** K = [[4, 1, 1], [1, 3, 2], [1, 2, 0]] with solution (1, 2, 3); the last unknown is the multiplier. */
export const tiny = {
  K: [
    [4, 1, 1],
    [1, 3, 2],
    [1, 2, 0],
  ],
  b: [9, 13, 5],
  x: [1, 2, 3],
};

/** A reproducible stream of numbers in [0, 1). */
export function randomStream(seed) {
  let state = (seed * 2654435761 + 1) >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (Math.imul(state ^ (state >>> 15), 2246822519) >>> 0) / 2 ** 32;
  };
}

export function randomVector(length, seed = 1) {
  const next = randomStream(seed);
  return Float64Array.from({ length }, () => 2 * next() - 1);
}

/** CSR from a function that gives the [column, value] pairs of each row. */
export function csrFromRows(rows, cols, entriesOf) {
  const [rowPtr, colIdx, values] = [[0], [], []];
  for (let i = 0; i < rows; i++) {
    for (const [j, value] of entriesOf(i)) {
      colIdx.push(j);
      values.push(value);
    }
    rowPtr.push(values.length);
  }
  return {
    rows,
    cols,
    rowPtr: Int32Array.from(rowPtr),
    colIdx: Int32Array.from(colIdx),
    values: Float64Array.from(values),
  };
}

/** The difference Laplacian on a grid of the given sides, with Dirichlet or Neumann boundaries. */
export function laplacian(sides, { neumann = false } = {}) {
  const n = sides.reduce((product, side) => product * side, 1);
  return csrFromRows(n, n, (i) => {
    const neighbours = [];
    let stride = 1;
    for (const side of sides) {
      const position = Math.floor(i / stride) % side;
      if (position > 0) neighbours.push([i - stride, -1]);
      if (position < side - 1) neighbours.push([i + stride, -1]);
      stride *= side;
    }
    return [...neighbours, [i, neumann ? neighbours.length : 2 * sides.length]].sort(([a], [b]) => a - b);
  });
}

export function csrProduct({ rows, rowPtr, colIdx, values }, x) {
  const y = new Float64Array(rows);
  for (let i = 0; i < rows; i++) for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) y[i] += values[k] * x[colIdx[k]];
  return y;
}

/** ‖b − Kx‖ / ‖b‖ without the library, for CSR or an array of rows. */
export function trueResidual(K, x, b) {
  const product = Array.isArray(K) ? K.map((row) => row.reduce((sum, a, j) => sum + a * x[j], 0)) : csrProduct(K, x);
  const largest = Array.from(b).reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  let [squares, size] = [0, 0];
  for (let i = 0; i < b.length; i++) {
    squares += ((b[i] - product[i]) / largest) ** 2;
    size += (b[i] / largest) ** 2;
  }
  return Math.sqrt(squares / (size || 1));
}
