// A second WASM module. It imports the solver's memory and writes only to the addresses that it is given.
//
// A rod of n cells hangs between two walls. Its displacements u minimise ½ uᵀAu − fᵀu, and one multiplier holds their
// mean at zero:  [ A  1 ] [ u ]   [ f ]
//                [ 1ᵀ 0 ] [ λ ] = [ 0 ]

export function entryCount(n: i32): i32 {
  return 5 * n - 2;
}

function put(colIdx: usize, values: usize, position: i32, column: i32, value: f64): void {
  store<i32>(colIdx + 4 * position, column);
  store<f64>(values + 8 * position, value);
}

export function assemble(n: i32, stiffness: f64, rowPtr: usize, colIdx: usize, values: usize, b: usize): void {
  let count = 0;
  for (let i = 0; i < n; i++) {
    store<i32>(rowPtr + 4 * i, count);
    if (i > 0) put(colIdx, values, count++, i - 1, -stiffness);
    put(colIdx, values, count++, i, 2 * stiffness);
    if (i < n - 1) put(colIdx, values, count++, i + 1, -stiffness);
    put(colIdx, values, count++, n, 1);
    store<f64>(b + 8 * i, <f64>(i + 1) / (n + 1));
  }
  store<i32>(rowPtr + 4 * n, count);
  for (let j = 0; j < n; j++) put(colIdx, values, count++, j, 1);
  store<i32>(rowPtr + 4 * (n + 1), count);
  store<f64>(b + 8 * n, 0);
}

export function read(x: usize, i: i32): f64 {
  return load<f64>(x + 8 * i);
}
