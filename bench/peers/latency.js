// The time from nothing to a first small solution, and that of each further one, printed as JSON.
import { laplacian, randomVector, tiny } from "../../test/support/systems.js";

const started = performance.now();
const { createSolver, solve } = await import("../../dist/index.js");
solve(tiny.K, tiny.b);
const firstSeconds = (performance.now() - started) / 1000;

const REPEATS = 20_000;
const solver = createSolver(laplacian([10, 10]));
const b = randomVector(100);
function repeatedSeconds() {
  const from = performance.now();
  for (let i = 0; i < REPEATS; i++) solver.solve(b);
  return (performance.now() - from) / 1000 / REPEATS;
}
repeatedSeconds();
console.log(JSON.stringify({ firstSeconds, seconds: repeatedSeconds(), solved: true }));
