// SADDLEPOINT_DATA=FOLDER npm run bench:direct -- [--method direct] [--repeats N] [--no-mathjs]
// Set-up plus solve on the public systems in FOLDER/matrices, beside SciPy's splu and mathjs's sparse LU.
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { SparseMatrix, lusolve, slu } from "mathjs";
import { readMatrix, readVector, solve } from "saddlepoint";
import { trueResidual } from "../../test/support/systems.js";
import { geometricMean, printTable, verdict } from "../tables.js";
import { PYTHON, installCommand, pythonEnvironment } from "../workloads/tools.js";

const FEWEST_UNKNOWNS = 3000;
const TARGETS = { scipy: 2, mathjs: 50 };
/** mathjs takes minutes on the larger systems. */
const FOR_MATHJS = ["e20r0000", "teko_stokes", "tuma2"];

const { values: flags } = parseArgs({
  options: { method: { type: "string" }, repeats: { type: "string", default: "5" }, "no-mathjs": { type: "boolean" } },
});

function stop(message) {
  console.error(message);
  process.exit(2);
}

function readSystems(root) {
  const folders = readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return folders.map(({ name }) => {
    const read = (file) => readFileSync(join(root, name, file));
    return { name, folder: join(root, name), K: readMatrix(read("K.mtx.gz")), b: readVector(read("b.mtx.gz")) };
  });
}

/** The median time of `work`, and what it returned last. */
function timed(repeats, work) {
  let result;
  const times = Array.from({ length: repeats }, () => {
    const started = performance.now();
    result = work();
    return (performance.now() - started) / 1000;
  });
  return { seconds: times.sort((a, b) => a - b)[repeats >> 1], result };
}

function runOurs({ K, b }) {
  const { seconds, result } = timed(Number(flags.repeats), () => solve(K, b, flags.method && { method: flags.method }));
  return { seconds, residual: trueResidual(K, result.x, b), method: result.plan.method.type };
}

function runScipy({ folder }) {
  const script = fileURLToPath(new URL("splu.py", import.meta.url));
  return JSON.parse(execFileSync(PYTHON, [script, folder, flags.repeats], { env: pythonEnvironment() }));
}

/** The faster of mathjs's two orderings for square matrices with pivoting, each timed once. */
function runMathjs({ K, b }) {
  const columns = Array.from({ length: K.cols }, () => []);
  for (let i = 0; i < K.rows; i++) {
    for (let k = K.rowPtr[i]; k < K.rowPtr[i + 1]; k++) columns[K.colIdx[k]].push([i, K.values[k]]);
  }
  const [ptr, entries] = [[0], columns.flat()];
  for (const column of columns) ptr.push(ptr.at(-1) + column.length);
  const [index, values] = [entries.map(([i]) => i), entries.map(([, value]) => value)];
  const matrix = new SparseMatrix({ values, index, ptr, size: [K.rows, K.cols] });
  const runs = [
    { order: 1, threshold: 0.001 },
    { order: 2, threshold: 1 },
  ].map(({ order, threshold }) => timed(1, () => lusolve(slu(matrix, order, threshold), Array.from(b))));
  const [{ seconds, result }] = runs.sort((first, second) => first.seconds - second.seconds);
  return { seconds, residual: trueResidual(K, result.valueOf().flat(), b) };
}

const show = ({ seconds, residual }) => `${(1000 * seconds).toFixed(1)} ms (${residual.toExponential(0)})`;

if (!process.env.SADDLEPOINT_DATA) stop("Set SADDLEPOINT_DATA to a folder with matrices/NAME/K.mtx.gz and b.mtx.gz.");
const install = installCommand("python3-scipy");
if (install) stop(`The peer is missing. Run: ${install}`);

const systems = readSystems(join(process.env.SADDLEPOINT_DATA, "matrices")).filter(({ K }) => K.rows > FEWEST_UNKNOWNS);
const results = systems.map((system) => ({ ...system, ours: runOurs(system), scipy: runScipy(system) }));
const gain = ({ ours }, peer) => peer.seconds / ours.seconds;

printTable(
  "Set-up plus solve (true residual) beside SciPy's splu",
  ["System", "Unknowns", "Method", "saddlepoint", "splu", "Speed-up"],
  [
    ...results.map((row) => [
      row.name,
      row.K.rows.toLocaleString("en-US"),
      row.ours.method,
      show(row.ours),
      show(row.scipy),
      verdict(gain(row, row.scipy)),
    ]),
    [
      "Geometric mean",
      "",
      "",
      "",
      "",
      verdict(geometricMean(results.map((row) => gain(row, row.scipy))), TARGETS.scipy),
    ],
  ],
);

if (!flags["no-mathjs"]) {
  const rows = results.filter(({ name }) => FOR_MATHJS.includes(name));
  printTable(
    "The same beside mathjs's sparse LU",
    ["System", "saddlepoint", "mathjs", "Speed-up"],
    rows.map((row) => {
      const mathjs = runMathjs(row);
      return [row.name, show(row.ours), show(mathjs), verdict(gain(row, mathjs), TARGETS.mathjs)];
    }),
  );
}
