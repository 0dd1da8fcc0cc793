import { solve } from "../../../bindings/index.ts";
import { generate } from "../../../bindings/problems/index.ts";
import { ROUNDING, cached } from "../harness.js";

function withSecondRowNegated({ K, b, split }) {
  const flip = (array, from) => array.map((value, k) => (k < from ? value : -value));
  return { K: { ...K, values: flip(K.values, K.rowPtr[split]) }, b: flip(b, split), split };
}

export function systemOf({ problem, solver }) {
  const { name, N, centre, dof } = problem;
  const system = cached(problem, () => generate(name, { size: N, centre, dof }));
  return solver.form ? { ...system, ...withSecondRowNegated(system) } : system;
}

export function optionsOf({ method, params, solver: { krylov, restart, l, tol, maxit } }) {
  const limits = { tolerance: tol, maxIterations: maxit };
  if (krylov === "none") return { method: { type: method, ...params }, ...limits };
  return {
    method: { type: krylov, ...(restart && { restart }), ...(l && { ell: l }) },
    preconditioner: { type: method, ...params },
    ...limits,
  };
}

/** The right side holds −3|T|·p(centroid), and the mass matrix |T|. */
function pressureError({ K, b, split, pressureMass }) {
  const { dual } = solve(K, b, { split, method: "direct", tolerance: 1e-12 });
  const squares = pressureMass.values.map((area, t) => area * (dual[t] + b[split + t] / (3 * area)) ** 2);
  return Math.sqrt(squares.reduce((sum, square) => sum + square));
}

export default {
  rows: "chiu-et-al",
  takes: ({ method }) => method !== "multigrid" && method !== "bpx",
  quick: ({ problem, method, params }) =>
    problem.N <= 8 ? method !== "uzawa" : problem.N === 16 && params.variant === "diag" && problem.centre[0] === 0.5,
  replay(row) {
    const system = systemOf(row);
    if (row.method === "direct") return pressureError(system);
    const value = solve(system.K, system.b, { split: system.split, ...optionsOf(row) }).iterations;
    return row.solver.krylov.startsWith("bicgstab") ? { value, rule: ROUNDING } : value;
  },
  tuned: ({ method }) => method === "uzawa" || method === "augmented-lagrangian",
  untuned(row) {
    const { K, b, split } = systemOf(row);
    return { K, b, options: { split, ...optionsOf({ ...row, params: {} }) } };
  },
};
