// A host that knows only the WebAssembly API runs IC-preconditioned CG on saddlepoint/kernels.wasm.
// The same calls work from Wasmtime, Wasmer or any other runtime with SIMD.
import { readFileSync } from "node:fs";

const memory = new WebAssembly.Memory({ initial: 128 });
const binary = readFileSync(new URL(import.meta.resolve("saddlepoint/kernels.wasm")));
const { instance } = await WebAssembly.instantiate(binary, { env: { memory } });
const { abiVersion, axpby, csrProduct, dot, icApply, icBytes, icFactor } = instance.exports;
if (abiVersion() !== 1) throw new Error("This host was written for version 1 of the ABI.");

// The memory is all ours: the module keeps nothing in it.
let top = 0;
function allocate(bytes) {
  const address = top;
  top += 16 * Math.ceil(bytes / 16);
  return address;
}
function place(array) {
  const address = allocate(array.byteLength);
  new Uint8Array(memory.buffer, address).set(new Uint8Array(array.buffer));
  return address;
}

// The five-point Laplacian on a square grid, in compressed rows.
const side = 100;
const n = side * side;
const [starts, columns, entries] = [[0], [], []];
for (let i = 0; i < n; i++) {
  const neighbours = [i - side, i % side > 0 ? i - 1 : -1, i, (i + 1) % side > 0 ? i + 1 : -1, i + side];
  for (const j of neighbours.filter((j) => j >= 0 && j < n)) {
    columns.push(j);
    entries.push(j === i ? 4 : -1);
  }
  starts.push(columns.length);
}
const A = [place(Int32Array.from(starts)), place(Int32Array.from(columns)), place(Float64Array.from(entries))];
const [b, r] = [0, 1].map(() => place(new Float64Array(n).fill(1)));
const [x, z, p, q] = [0, 1, 2, 3].map(() => allocate(8 * n));

const factor = allocate(icBytes(n, entries.length));
const failedRow = icFactor(n, ...A, 0, factor);
if (failedRow >= 0) throw new Error(`The factorization failed in row ${failedRow}.`);

const norm = (v) => Math.sqrt(dot(n, v, v));
const target = 1e-10 * norm(b);
let steps = 0;
for (let rhoBefore = Infinity; norm(r) > target && steps < n; steps++) {
  icApply(factor, r, z);
  const rho = dot(n, r, z);
  axpby(n, 1, z, rho / rhoBefore, p);
  csrProduct(n, ...A, p, q);
  const alpha = rho / dot(n, p, q);
  axpby(n, alpha, p, 1, x);
  axpby(n, -alpha, q, 1, r);
  rhoBefore = rho;
}

csrProduct(n, ...A, x, q);
axpby(n, 1, b, -1, q);
const residual = norm(q) / norm(b);
console.log(`${n} unknowns, ${steps} steps, relative residual ${residual.toExponential(1)}`);
if (!(residual < 1e-9)) process.exitCode = 1;
