// Every method that applies, on the standard problems. compare finds the leaders, and tinybench times them.
// Usage: npm run bench:preconditioners [-- PROBLEM…]. The full reports go to build/reports.
import { mkdirSync, writeFileSync } from "node:fs";
import { compare, solve } from "saddlepoint";
import { generate } from "saddlepoint/problems";
import { formatHtml } from "saddlepoint/report";
import { Bench } from "tinybench";

const PROBLEMS = {
  cavity: ["cavity", { size: 64 }],
  oseen: ["cavity", { size: 64, viscosity: 0.02, picard: 1 }],
  stokes3d: ["stokes", { size: 12, dimension: 3 }],
  darcy: ["rt0-poisson", { size: 64 }],
  neumann: ["neumann-laplace-2d", { size: 128 }],
};
/** The candidates whose steps are shown for every problem. */
const STAPLES = ["auto", "direct", "minres + block", "cg + amg", "uzawa"].concat(
  ["block", "block-simple", "ilu", "mgss", "hss"].map((name) => `gmres + ${name}`),
);
const LEADERS = 8;
const REPORTS = "build/reports";

function timeWithTinybench({ K, b }, trials) {
  const bench = new Bench({ time: 300, iterations: 5, warmupTime: 0, warmupIterations: 1, throws: true });
  // The automatic plan is timed with the cost of choosing it.
  for (const { label, plan } of trials)
    bench.add(label, () => void solve(K, b, label === "auto" ? {} : plan), { async: false });
  return bench.runSync().map(({ result }, index) => ({ ...trials[index], latency: result.latency }));
}

function printTable(timed) {
  timed.sort((a, b) => a.latency.p50 - b.latency.p50);
  console.log("| Candidate | Median | Margin | Against the fastest | Steps | Memory |\n|---|--:|--:|--:|--:|--:|");
  for (const { label, latency, iterations, memoryBytes } of timed) {
    const cells = [
      label,
      `${latency.p50.toFixed(1)} ms`,
      `±${latency.rme.toFixed(0)}%`,
      `${(latency.p50 / timed[0].latency.p50).toFixed(1)}×`,
      iterations,
      `${(memoryBytes / 2 ** 20).toFixed(1)} MiB`,
    ];
    console.log(`| ${cells.join(" | ")} |`);
  }
}

function printSteps(comparisons) {
  const cell = (trial) => (trial ? (trial.converged ? trial.iterations : trial.reason) : "–");
  console.log(`\n### Steps\n\n| Candidate | ${comparisons.map(({ system }) => system.name).join(" | ")} |`);
  console.log(`|---|${"--:|".repeat(comparisons.length)}`);
  for (const label of STAPLES) {
    const cells = comparisons.map(({ trials }) => cell(trials.find((trial) => trial.label === label)));
    console.log(`| ${label} | ${cells.join(" | ")} |`);
  }
}

const comparisons = [];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PROBLEMS);
mkdirSync(REPORTS, { recursive: true });
for (const name of chosen) {
  if (!Object.hasOwn(PROBLEMS, name)) throw new Error(`The problems are ${Object.keys(PROBLEMS).join(", ")}.`);
  const problem = generate(...PROBLEMS[name]);
  const comparison = compare({ ...problem, name });
  comparisons.push(comparison);
  const { system, trials, skipped } = comparison;
  const converged = trials.filter((trial) => trial.converged);
  writeFileSync(`${REPORTS}/${name}.html`, formatHtml(comparison));
  console.log(`\n### ${name}, ${system.unknowns.toLocaleString("en-US")} unknowns\n`);
  console.log(`${converged.length} of ${trials.length} candidates converge; ${skipped.length} more do not apply.\n`);
  printTable(
    timeWithTinybench(
      problem,
      converged.filter(({ label }, rank) => rank < LEADERS || label === "auto"),
    ),
  );
}
printSteps(comparisons);
