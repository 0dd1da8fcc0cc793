import { scatteringAmplitude, solve } from "../../../bindings/index.ts";
import { generate } from "../../../bindings/problems/index.ts";
import { ROUNDING, cached } from "../harness.js";

function systemOf({ problem }) {
  const { name, n, N, m, rhs: _, ...parameters } = problem;
  return cached(problem, () => generate(name, { size: n ?? N ?? m, ...parameters }));
}

function methodOf({ method, params }) {
  return method === "nspcg-reorth" ? { type: "nspcg", reorthogonalize: true, ...params } : { type: method, ...params };
}

function steps(row) {
  const { K, b, adjoint, split } = systemOf(row);
  const { tol: tolerance, stop } = row.solver;
  if (!adjoint) return solve(K, b, { split, method: methodOf(row), tolerance }).iterations;
  if (row.method === "gmres") return solve(K, b, { method: { type: "gmres", restart: "never" }, tolerance }).iterations;
  const options = { method: methodOf(row), tolerance };
  if (stop.includes("and")) return scatteringAmplitude(K, b, adjoint, options).iterations;

  // The first example counts until the forward solution alone is good enough.
  const onIteration = ({ forward }) => forward > tolerance;
  const { reason, iterations } = scatteringAmplitude(K, b, adjoint, { ...options, onIteration, onFailure: "return" });
  return reason === "cancelled" || reason === "converged" ? iterations : NaN;
}

export default {
  rows: "robertson-lambers",
  quick: ({ problem, params }) => problem.name !== "sprand-plus-identity" && params.wRule !== "paper",
  replay(row) {
    const { K, b, adjoint } = systemOf(row);
    if (row.method === "direct") return scatteringAmplitude(K, b, adjoint).amplitude;
    return row.note?.startsWith("rounding-sensitive") ? { value: steps(row), rule: ROUNDING } : steps(row);
  },
};
