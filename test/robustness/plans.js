import { SaddlepointError, solve } from "../../bindings/index.ts";
import { generate } from "../../bindings/problems/index.ts";
import { METHODS, PRECONDITIONERS } from "../../bindings/solver/registry.ts";
import { identity, join, zeros } from "../support/dense.js";
import { laplacian, randomVector } from "../support/systems.js";

/** Joins neighbouring unknowns in pairs, within each block: a coarse space for the methods that must be given one. */
function pairing(size, split = size) {
  const group = (i) => (i < split ? i >> 1 : ((split + 1) >> 1) + ((i - split) >> 1));
  const rowIdx = Array.from({ length: size }, (_, i) => i);
  return { rows: size, cols: group(size - 1) + 1, rowIdx, colIdx: rowIdx.map(group), values: rowIdx.map(() => 1) };
}

function node({ name, parameters }, { b, split }) {
  return "prolongations" in parameters ? { type: name, prolongations: [pairing(b.length, split)] } : name;
}

/** Every registered method and preconditioner, as [label, system => options]. */
export const PLANS = [
  ["auto", () => ({})],
  ...METHODS.map((method) => [method.name, (system) => ({ method: node(method, system) })]),
  ...PRECONDITIONERS.map((preconditioner) => [
    `gmres with ${preconditioner.name}`,
    (system) => ({ preconditioner: node(preconditioner, system) }),
  ]),
];

/** As the splitting of a stationary iteration, a preconditioner chooses its parameters in another way. */
export const STATIONARY_PLANS = PRECONDITIONERS.map((preconditioner) => [
  `stationary with ${preconditioner.name}`,
  (system) => ({ method: "stationary", preconditioner: node(preconditioner, system) }),
]);

/** Plans that exercise composition, which no single name does. */
export const COMPOSED_PLANS = Object.entries({
  "stationary with block and ssor": { method: "stationary", preconditioner: { type: "block", a: "ssor" } },
  "minres with amg and lsc": { method: "minres", preconditioner: { type: "block", a: "amg", schur: "lsc" } },
  "qmr with ilut": { method: "qmr", preconditioner: { type: "block", form: "full", a: "ilut", schur: "diagonal" } },
  "nested iterations": {
    preconditioner: {
      type: "block",
      a: { type: "bicgstab", preconditioner: "ilu", maxIterations: 3 },
      schur: { type: "exact", solver: { type: "gmres", preconditioner: "jacobi", maxIterations: 3 } },
    },
  },
  "inexact uzawa": { method: { type: "uzawa", a: "ic", schur: "diagonal" } },
  "equilibrated gmres on the left": { method: { type: "gmres", side: "left" }, preconditioner: "ilut", scaling: "equilibrate" },
}).map(([label, options]) => [label, () => options]);

const REFUSALS = ["not-applicable", "setup-failed"];

/** The result, converged or not; undefined if the plan refuses the system. Any other error is passed on. */
export function attempt({ K, b, split }, options) {
  try {
    return solve(K, b, { split, onFailure: "return", ...options });
  } catch (error) {
    if (error instanceof SaddlepointError && REFUSALS.includes(error.code)) return undefined;
    throw error;
  }
}

const EASY_SYSTEMS = [
  generate("rt0-poisson", { size: 2 }),
  { K: laplacian([4, 3]), b: randomVector(12) },
  { K: join(identity(2, 4), identity(2, 2), identity(2, 2), zeros(2, 2)), b: [1, 2, 3, 4], split: 2 },
];

/** A small system that the plan accepts. */
export function fittingSystem(optionsFor) {
  return EASY_SYSTEMS.find((system) => attempt(system, { ...optionsFor(system), maxIterations: 1 }));
}
