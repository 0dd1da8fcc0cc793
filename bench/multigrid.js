// npm run bench:multigrid -- [--levels N] [--limit SECONDS]
// Mixed Poisson on ever finer meshes, to 1e-8: multigrid beside plain MINRES and the automatic plan.
import { parseArgs } from "node:util";
import { solve } from "saddlepoint";
import { generate } from "saddlepoint/problems";
import { printTable } from "./tables.js";

const { values: flags } = parseArgs({
  options: { levels: { type: "string", default: "5" }, limit: { type: "string", default: "240" } },
});
/** Five refinements of this mesh have 1.85 million unknowns. */
const COARSEST = 19;

const multigrid = (method, settings) => (prolongations) => ({
  method,
  preconditioner: { type: "multigrid", prolongations, ...settings },
});
const MULTIGRID = {
  "V(2,2), vertex patches": multigrid("stationary", {}),
  "W(2,2), Braess-Sarazin": multigrid("stationary", { smoother: "braess-sarazin", cycle: "W" }),
  "GMRES with V(1,1)": multigrid("gmres", { sweeps: 1 }),
};
const PLANS = { ...MULTIGRID, "plain MINRES": () => ({ method: "minres" }), automatic: () => ({}) };

function run({ K, b, split, prolongations }, plan) {
  const limits = { maxIterations: 1e6, timeLimit: Number(flags.limit), onFailure: "return" };
  const started = performance.now();
  const result = solve(K, b, { split, ...plan(prolongations), ...limits });
  const { converged, reason, iterations, residual } = result;
  return { converged, reason, iterations, residual, seconds: (performance.now() - started) / 1000 };
}

function show({ converged, reason, iterations, residual, seconds }) {
  return `${seconds.toFixed(2)} s (${iterations})${converged ? "" : `, ${reason} at ${residual.toExponential(0)}`}`;
}

const warmUp = generate("rt0-poisson", { size: 64 });
for (const plan of Object.values(PLANS)) run(warmUp, plan);

const rows = Array.from({ length: Number(flags.levels) }, (_, level) => {
  const problem = generate("rt0-poisson", { size: COARSEST * 2 ** (level + 1) });
  return { unknowns: problem.K.rows, runs: Object.values(PLANS).map((plan) => run(problem, plan)) };
});
printTable(
  "Mixed Poisson: set-up and solve (steps)",
  ["Unknowns", ...Object.keys(PLANS)],
  rows.map(({ unknowns, runs }) => [unknowns.toLocaleString("en-US"), ...runs.map(show)]),
);

const independent = Object.keys(MULTIGRID).every((_, column) =>
  rows.every(({ runs }) => runs[column].converged && runs[column].iterations <= rows[0].runs[column].iterations + 1),
);
console.log(independent ? "The number of cycles does not grow with the mesh." : "The number of cycles GROWS.");
process.exitCode = independent ? 0 : 1;
