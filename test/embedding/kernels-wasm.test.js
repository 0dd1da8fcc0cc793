import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { compileStandalone } from "../../scripts/compile.js";
import { csrFromRows, csrProduct, laplacian, randomVector, trueResidual } from "../support/systems.js";

const UNTOUCHED = 0xa5;

let module;
beforeAll(async () => {
  await compileStandalone();
  module = new WebAssembly.Module(readFileSync("build/kernels.wasm"));
});

/** An instance whose memory is full of a pattern, and a way to put arrays there, from address `top` on. */
function host(top = 0) {
  const memory = new WebAssembly.Memory({ initial: Math.ceil(top / 65536) + 8 });
  const start = top;
  const bytes = new Uint8Array(memory.buffer, start).fill(UNTOUCHED);
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  function place(array) {
    const address = top;
    bytes.set(new Uint8Array(array.buffer), address - start);
    top += 8 * Math.ceil(array.byteLength / 8);
    return address;
  }
  return {
    ...exports,
    place,
    placeMatrix: ({ rows, rowPtr, colIdx, values }) => [rows, place(rowPtr), place(colIdx), place(values)],
    read: (address, length) => new Float64Array(memory.buffer, address, length),
    restIsUntouched: () => bytes.subarray(top - start).every((byte) => byte === UNTOUCHED),
  };
}

test("version 1 imports a memory, exports these functions and has no data", () => {
  expect(WebAssembly.Module.imports(module)).toEqual([{ module: "env", name: "memory", kind: "memory" }]);
  const names = WebAssembly.Module.exports(module).map(({ name }) => name);
  const { abiVersion, restIsUntouched, ...functions } = host();
  expect(Object.fromEntries(names.map((name) => [name, (functions[name] ?? abiVersion).length]))).toEqual({
    abiVersion: 0,
    axpby: 5,
    csrProduct: 6,
    dot: 3,
    icApply: 3,
    icBytes: 2,
    icFactor: 6,
  });
  expect([abiVersion(), restIsUntouched()]).toEqual([1, true]);
});

test.each([0, 1, 7, 33])("vector kernels and the product, on length %i", (n) => {
  const { place, placeMatrix, read, axpby, dot, csrProduct: multiply, restIsUntouched } = host();
  const [A, x, y] = [laplacian([n]), randomVector(n, 1), randomVector(n, 2)];
  const [matrix, xAt, yAt] = [placeMatrix(A), place(x), place(y)];
  expect(dot(n, xAt, yAt)).toBeCloseTo(
    x.reduce((sum, value, i) => sum + value * y[i], 0),
    12,
  );
  axpby(n, 2, xAt, -3, yAt);
  expect(read(yAt, n)).toEqual(y.map((value, i) => 2 * x[i] - 3 * value));
  multiply(...matrix, xAt, yAt);
  expect(read(yAt, n)).toEqual(csrProduct(A, x));
  expect(restIsUntouched()).toBe(true);
});

const full = csrFromRows(30, 30, (i) => Array.from({ length: 30 }, (_, j) => [j, i === j ? 30 : 1 / (1 + i + j)]));
const diagonal = csrFromRows(5000, 5000, (i) => [[i, i + 1]]);

test.each([
  ["tridiagonal", laplacian([2000]), 0],
  ["full", full, 0],
  ["diagonal", diagonal, 0],
  ["tridiagonal, above 2 GiB", laplacian([50]), 2 ** 31],
])("IC(0) is exact where there is no fill, and stays in its block: %s", (_, A, base) => {
  const { place, placeMatrix, read, icApply, icBytes, icFactor, restIsUntouched } = host(base);
  const b = randomVector(A.rows);
  const [matrix, z] = [placeMatrix(A), place(b)];
  const factor = place(new Uint8Array(icBytes(A.rows, A.values.length)).fill(0xff));
  expect(icFactor(...matrix, 0, factor)).toBe(-1);
  icApply(factor, z, z);
  expect(trueResidual(A, read(z, A.rows), b)).toBeLessThan(1e-9);
  expect(restIsUntouched()).toBe(true);
});

test.each([
  ["an indefinite matrix", (i) => [0, 1].map((j) => [j, i === j ? 1 : 2]), 1],
  ["a missing diagonal", (i) => [[1 - i, 1]], 0],
  ["an unsorted row", (i) => [i, 1 - i].map((j) => [j, i === j ? 2 : 1]), 1],
])("icFactor names the row of %s", (_, entriesOf, row) => {
  const { place, placeMatrix, icBytes, icFactor } = host();
  expect(icFactor(...placeMatrix(csrFromRows(2, 2, entriesOf)), 0, place(new Uint8Array(icBytes(2, 4))))).toBe(row);
});
