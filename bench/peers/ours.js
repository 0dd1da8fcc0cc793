// One timed solve with no options, as the first thing that a new process does, printed as JSON.
// The argument is { kind, size?, threads?, phases? }; the kind "marker-and-cell" is the built-in Stokes problem.
import { init, solve } from "../../dist/index.js";
import { generate } from "../../dist/problems.js";
import { trueResidual } from "../../test/support/systems.js";
import { loadWorkload } from "../workloads/index.js";
import { timeKernels } from "./phases.js";

const { kind, size, threads = 1, phases } = JSON.parse(process.argv[2]);
const { K, b } = kind === "marker-and-cell" ? generate("stokes", { size }) : loadWorkload(kind, size);
const kernelSeconds = phases ? timeKernels() : undefined;
if (threads > 1) await init({ threads });

const started = performance.now();
const result = solve(K, b);
const seconds = (performance.now() - started) / 1000;

const { method, preconditioner } = result.plan;
const measured = {
  plan: [method.type, preconditioner?.type].filter(Boolean).join(" + "),
  unknowns: K.rows,
  seconds,
  setUpSeconds: result.seconds.setup,
  steps: result.iterations,
  solved: trueResidual(K, result.x, b) <= 1e-8,
  memoryBytes: result.memoryBytes,
  peakBytes: 1024 * process.resourceUsage().maxRSS,
  kernelSeconds,
};
console.log(JSON.stringify(measured));
