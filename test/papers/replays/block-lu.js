import { solve } from "../../../bindings/index.ts";
import { blocksOf, generate } from "../../../bindings/problems/index.ts";
import { norm } from "../../support/dense.js";
import { csrProduct } from "../../support/systems.js";
import { cached } from "../harness.js";

function systemOf({ name, N, p, sigma, nu, wind }) {
  const { K, split } = generate(name, p ? { size: p } : { size: N, sigma, viscosity: nu, wind });
  const b = Float64Array.from({ length: K.rows }, (_, i) => (i < split ? (i + 1) / K.rows : 0));
  const { A, B } = blocksOf({ K, split });
  const reducedNorm = norm(csrProduct(B, solve(A, b.slice(0, split), { method: "direct" }).x));
  return { K, b, split, reducedNorm };
}

const SCHUR_TYPES = { S1: "gram", S2: "sparse", S3: "factored" };
const NAMED = { diag: "jacobi", ic0: "ic", exact: "direct" };
const countsIn = (text) => text.match(/\d+/g).map(Number);

/** "ict(10)" keeps ten entries and has no drop tolerance. */
const solverOf = (text) => NAMED[text] ?? { type: text.split("(")[0], fill: countsIn(text)[0] };

function schurOf({ schur, s, xFrom, xFill }) {
  const [qFill, rFill] = s.startsWith("iqr") ? countsIn(s) : [];
  return {
    type: SCHUR_TYPES[schur],
    ...(qFill ? { qFill, rFill } : { solver: solverOf(s) }),
    ...(xFrom && { from: solverOf(xFrom), ...(xFill === 0 ? { level: 0 } : { fill: xFill }) }),
  };
}

/** The options of a row; `chosen` is false for the same run with all parameters left out. */
function optionsOf({ method, params, solver }, { split, reducedNorm }, chosen) {
  const { krylov, restart, tol, maxit, innerTol } = solver;
  const common = { split, maxIterations: maxit, scaling: "none" };
  if (method === "condensation") {
    const a = { type: krylov, restart, preconditioner: solverOf(params.a), tolerance: innerTol, maxIterations: 500 };
    if (!restart) delete a.restart;
    const choices = chosen && { a, schur: schurOf(params) };
    // The rows measure the residual against the right side of the Schur system.
    return {
      ...common,
      method: { type: method, restart, ...choices },
      tolerance: 0,
      absoluteTolerance: tol * reducedNorm,
    };
  }
  const preconditioner =
    method === "global-ilut"
      ? { type: "ilut", ...(chosen && params) }
      : { type: method, ...(chosen && { a: solverOf(params.a), schur: schurOf(params) }) };
  return { ...common, method: { type: "gmres", restart, side: "right" }, preconditioner, tolerance: tol };
}

function runOf(row, chosen) {
  const system = cached(["little-saad", row.problem], () => systemOf(row.problem));
  return { K: system.K, b: system.b, options: optionsOf(row, system, chosen) };
}

export default {
  rows: "little-saad",
  quick: ({ problem, params }) => problem.N === 8 && params.schur !== "S1" && params.a !== "diag",
  replay(row) {
    const { K, b, options } = runOf(row, true);
    return solve(K, b, options).iterations;
  },
  // The best of the settings for each method and problem.
  tuned: ({ method, params }) =>
    method === "block-lu" ? params.xFill === 20 : params.schur !== "S1" && params.a !== "diag",
  untuned: (row) => runOf(row, false),
};
