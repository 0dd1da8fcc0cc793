// Another WASM module assembles a system in the solver's memory and reads the solution there. Nothing is copied.
// It needs the AssemblyScript compiler for guest.ts; a module from C or Rust is linked in the same way.
import { readFileSync } from "node:fs";
import asc from "assemblyscript/asc";
import { createWorkspace } from "saddlepoint/core";

const source = readFileSync(new URL("guest.ts", import.meta.url), "utf8");
const { binary, error } = await asc.compileString(source, { importMemory: true, runtime: "stub" });
if (error) throw error;

const workspace = createWorkspace();
const { instance } = await WebAssembly.instantiate(binary, { env: { memory: workspace.memory } });
const guest = instance.exports;

const n = 200;
const K = workspace.emptyMatrix(n + 1, n + 1, guest.entryCount(n));
const [b, x] = [workspace.vector(n + 1), workspace.vector(n + 1)];

let solver;
for (const stiffness of [1000, 2000, 4000]) {
  guest.assemble(n, stiffness, K.rowPtr.address, K.colIdx.address, K.values.address, b.address);
  K.commit();
  solver ??= workspace.solver(K);
  solver.solve(b, x);

  // The load rises evenly from 0 to 1, so the multiplier takes its mean.
  const [first, multiplier] = [guest.read(x.address, 0), guest.read(x.address, n)];
  console.log(`stiffness ${stiffness}: u₁ = ${first.toFixed(6)}, λ = ${multiplier.toFixed(6)}`);
  if (!(Math.abs(multiplier - 0.5) < 1e-6)) process.exitCode = 1;
}
workspace.dispose();
