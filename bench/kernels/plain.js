// The same work in plain JavaScript on typed arrays.

export function product({ rows, rowPtr, colIdx, values }, x, y) {
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) sum += values[k] * x[colIdx[k]];
    y[i] = sum;
  }
}

function forward({ rows, rowPtr, colIdx, values }, b, x) {
  for (let i = 0; i < rows; i++) {
    let sum = b[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) sum -= values[k] * x[colIdx[k]];
    x[i] = sum;
  }
}

function backward({ rows, rowPtr, colIdx, values }, scale, x) {
  for (let i = rows - 1; i >= 0; i--) {
    let sum = scale[i] * x[i];
    for (let k = rowPtr[i + 1] - 1, start = rowPtr[i]; k >= start; k--) sum -= values[k] * x[colIdx[k]];
    x[i] = sum;
  }
}

export function substitute({ lower, inversePivots, upper }, b, x) {
  forward(lower, b, x);
  backward(upper, inversePivots, x);
}

export function dot(x, y) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

export function sum(a, x, b, y, z) {
  for (let i = 0; i < z.length; i++) z[i] = a * x[i] + b * y[i];
}
