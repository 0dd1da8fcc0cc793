// npm run bench:fem -- [assembly] [corner] [cube] [--unknowns N]
// How assembly scales, and how fast the adaptive methods converge, beside the tables of Bänsch, Morin and Nochetto.
import { parseArgs } from "node:util";
import * as fem from "../bindings/fem/index.ts";
import { cornerFlow, fitRates, gaussianFlow, runToError } from "../test/fem/flows.js";
import { printTable } from "./tables.js";

const { values: flags, positionals: parts } = parseArgs({
  allowPositionals: true,
  options: { unknowns: { type: "string", default: "90000" } },
});
const TARGETS = [0.1, 0.05, 0.01, 0.001];
const count = (number) => number?.toLocaleString("en-US") ?? "·";

function assembly() {
  const cases = [
    ["Diffusion P1, 2D", fem.assembleDiffusion, fem.squareMesh({ divisions: 64 }), { load: (x) => x }],
    ["Mixed Poisson, 2D", fem.assembleMixedPoisson, fem.squareMesh({ divisions: 64 }), { load: (x) => x }],
    ["Stokes P2-P1, 2D", fem.assembleStokes, fem.squareMesh({ divisions: 32 }), { load: (x, y) => [y, x] }],
    ["Stokes P2-P1, 3D", fem.assembleStokes, fem.cubeMesh({ divisions: 3 }), { load: (x, y, z) => [y, x, z] }],
  ];
  const rows = cases.map(([name, assemble, coarse, data]) => {
    assemble(fem.refine(coarse), data);
    const cells = [0, 1, 2, 3].map((times) => {
      const mesh = fem.refine(coarse, times);
      const started = process.cpuUsage();
      assemble(mesh, data);
      const { user, system } = process.cpuUsage(started);
      return `${((user + system) / mesh.cellCount).toFixed(1)} (${count(mesh.cellCount)})`;
    });
    return [name, ...cells];
  });
  printTable(
    "Assembly: processor microseconds per cell (cells)",
    ["System", "Coarse", "Refined once", "Twice", "Three times"],
    rows,
  );
}

/** `published` lists the method, the pair, the paper's order, and its unknowns at each of the TARGETS. */
function convergence(title, flow, published) {
  const rows = published.map(([method, pair, order, unknowns]) => {
    const [velocity, pressure] = pair.split("-");
    const options = {
      velocity,
      pressure,
      maxUnknowns: Number(flags.unknowns),
      ...(method === "Uzawa" && { epsilon: 20 }),
    };
    const steps = runToError(method === "Uzawa" ? fem.adaptiveUzawa : fem.adaptiveSaddle, flow, options, 0);
    const reached = TARGETS.map(
      (target, k) => `${count(steps.find(({ error }) => error <= target)?.unknowns)} (${count(unknowns[k])})`,
    );
    const last = steps.at(-1);
    const ours = fitRates(steps, flow.mesh.dimension).order.toFixed(2);
    return [
      `${method} ${pair}`,
      `${ours} (${order})`,
      ...reached,
      `${last.error.toExponential(1)} at ${count(last.unknowns)}`,
    ];
  });
  printTable(
    `${title}: ours (the paper's)`,
    ["Method", "Order", ...TARGETS.map((t) => `${100 * t} %`), "Last error"],
    rows,
  );
}

const PARTS = {
  assembly,
  corner: () =>
    convergence("Re-entrant corner", cornerFlow(), [
      ["Uzawa", "P1-P0d", 1.12, [3288, 9680, 164398]],
      ["Uzawa", "P2-P1d", 1.99, [1058, 1940, 9314, 85686]],
      ["Uzawa", "P3-P2d", 2.98, [986, 1598, 5054, 20882]],
      ["Uzawa", "P1-P1", 1.25, [1434, 4971, 62979]],
      ["Uzawa", "P2-P1", 2.04, [802, 1200, 3913, 27387]],
      ["Uzawa", "P3-P2", 3.18, [1125, 1757, 3153, 9749]],
    ]),
  cube: () =>
    convergence("Gaussian in the cube", gaussianFlow(3), [
      ["Uzawa", "P1-P0d", 1.06, []],
      ["Uzawa", "P2-P1d", 1.87, [23799, 128903]],
      ["Uzawa", "P3-P2d", 2.42, [1509, 57159, 320815]],
      ["Uzawa", "P2-P1", 2.15, [3112, 10472, 86316]],
      ["Uzawa", "P3-P2", 3.12, [1154, 6736, 25696, 136208]],
      ["Saddle", "P2-P1", 2.06, [3112, 10728, 71564]],
      ["Saddle", "P3-P2", 3.24, [1154, 6736, 25696, 136208]],
    ]),
};

for (const part of parts.length > 0 ? parts : Object.keys(PARTS)) {
  if (!Object.hasOwn(PARTS, part))
    throw new Error(`There is no part "${part}". Known: ${Object.keys(PARTS).join(", ")}.`);
  PARTS[part]();
}
