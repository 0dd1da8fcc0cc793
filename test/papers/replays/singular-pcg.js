import { createSolver, solve } from "../../../bindings/index.ts";
import { generate } from "../../../bindings/problems/index.ts";
import { dot } from "../../support/dense.js";
import { csrFromRows, csrProduct } from "../../support/systems.js";
import { ROUNDING, cached } from "../harness.js";

const plus = (x, factor, y) => x.map((value, i) => value + factor * y[i]);
const withoutMean = (x) => {
  const mean = x.reduce((sum, value) => sum + value) / x.length;
  return x.map((value) => value - mean);
};

function systemOf({ name, N, weights, delta }) {
  const { K, b } = generate(name, { size: N, weights, delta });
  const exact = b.map((_, v) => ((v % N) + Math.floor(v / N)) / (N - 1) - 1);
  return { K, b, exact, consistent: csrProduct(K, exact) };
}

/** The system for the other unknowns when the last one is fixed at its exact value, 1. */
function pinned({ K: { rows, rowPtr, colIdx, values }, b }) {
  const last = rows - 1;
  const row = (i) => Array.from(colIdx.subarray(rowPtr[i], rowPtr[i + 1]), (j, k) => [j, values[rowPtr[i] + k]]);
  return {
    K: csrFromRows(last, last, (i) => row(i).filter(([j]) => j !== last)),
    b: b.slice(0, last).map((value, i) => value - (row(i).find(([j]) => j === last)?.[1] ?? 0)),
  };
}

/**
 * The relative errors in the energy norm of the paper's two baselines, which iterate on an inconsistent b: plain PCG,
 * and PCG whose x moves by the exact line search α̂. One stationary step from zero applies the preconditioner.
 */
function baselineErrors({ K, b, exact, consistent }, steps, lineSearch) {
  const oneStep = { method: "stationary", maxIterations: 1, tolerance: 0, nullSpace: "none", onFailure: "return" };
  const preconditioner = createSolver(K, { ...oneStep, preconditioner: "ic" });
  const errors = [];
  let [error, r, p, rho] = [exact, b, b, Infinity];
  while (errors.length < steps) {
    const z = preconditioner.solve(r).x;
    p = plus(z, dot(z, r) / rho, p);
    rho = dot(z, r);
    const q = csrProduct(K, p);
    error = withoutMean(plus(error, -(lineSearch ? dot(q, error) : rho) / dot(p, q), p));
    r = plus(r, -rho / dot(p, q), q);
    errors.push(Math.sqrt(dot(error, csrProduct(K, error)) / dot(exact, consistent)));
  }
  preconditioner.dispose();
  return errors;
}

export default {
  rows: "kaasschieter",
  quick: ({ problem, method }) => problem.N === 10 || (method === "pcg-projected" && problem.delta === 0.01),
  replay({ problem, method, params, solver, quantity }) {
    const system = cached(problem, () => systemOf(problem));
    if (solver.steps) {
      const errors = baselineErrors(system, solver.steps, method === "pcg-alpha-hat");
      // By the last step the directions have blown up, so the level at which α̂ stalls depends on rounding.
      if (quantity.startsWith("final")) return { value: errors.at(-1), rule: ROUNDING };
      const least = Math.min(...errors);
      return quantity.startsWith("step") ? errors.indexOf(least) + 1 : least;
    }
    // With a null space the library always projects in every step, which leaves these counts as they are.
    const { K, b } = method === "pcg-pinned" ? pinned(system) : system;
    return solve(K, b, {
      method: "cg",
      preconditioner: params.preconditioner === "ic0" ? "ic" : "none",
      nullSpace: method === "pcg-projected" ? "constant" : "none",
      tolerance: solver.tol,
    }).iterations;
  },
};
