// Martynova's methods for a singular A. The paper's rule is an absolute residual of the original system.
import { transposed } from "../../../bindings/base/csr.ts";
import { sum } from "../../../bindings/problems/algebra.ts";
import { csrFromRows, csrProduct } from "../../support/systems.js";
import { cached } from "../harness.js";
import { band, firstStep, ones, residualNorm, runOf, schurBand, stepsOf, systemOf } from "../relaxation-support.js";

/** BᵀB */
function normalMatrix(B) {
  const Bt = transposed(B);
  return csrFromRows(B.cols, B.cols, (i) => {
    const row = new Float64Array(B.cols);
    for (let k = Bt.rowPtr[i]; k < Bt.rowPtr[i + 1]; k++) {
      const j = Bt.colIdx[k];
      for (let l = B.rowPtr[j]; l < B.rowPtr[j + 1]; l++) row[B.colIdx[l]] += Bt.values[k] * B.values[l];
    }
    return [...row.entries()].filter(([, value]) => value !== 0);
  });
}

const normalOf = (problem) => cached([problem, "BᵀB"], () => normalMatrix(systemOf(problem).B));
const augmentedA = ({ problem, params }) =>
  cached([problem, "A + γBᵀB"], () => sum(systemOf(problem).A, normalOf(problem), params.gamma));

function schurOf(row) {
  const { problem, params } = row;
  const { A, B } = systemOf(problem);
  if (params.schur === "tridiag-aug") return "tridiagonal";
  const matrix = () =>
    params.schur === "tridiag-schur"
      ? schurBand(B, augmentedA(row), 1)
      : schurBand(B, sum(band(A, 1), band(normalOf(problem), 0), params.gamma));
  return { matrix: cached([problem, params.schur], matrix) };
}

function absoluteRun(row, parameters) {
  const { K, b, options } = runOf(row, { type: row.method, ...parameters });
  return { K, b, options: { ...options, tolerance: 0, absoluteTolerance: row.solver.tol } };
}

/** Unpreconditioned GMRES runs on the augmented system, with its second block row negated. */
function plainSteps(row) {
  const system = systemOf(row.problem);
  const { K, A, B, split } = system;
  const Bt = transposed(B);
  const product = (z) => {
    const Bx = csrProduct(B, z);
    const upper = csrProduct(
      Bt,
      Bx.map((value, j) => z[split + j] + row.params.gamma * value),
    );
    return [...csrProduct(A, z).map((value, i) => value + upper[i]), ...Bx.map((value) => -value)];
  };
  const flipped = { rows: K.rows, cols: K.cols, apply: (z, output) => output.set(product(z)) };
  const run = { K: flipped, b: product(ones(K.rows)), options: absoluteRun(row).options };
  return firstStep(run, (x) => residualNorm(system, x) <= row.solver.tol).steps;
}

export default {
  rows: "martynova",
  quick: ({ problem, params }) => problem.l === 2 && params.schur === "tridiag-aug",
  replay: (row) =>
    row.method === "none" ? plainSteps(row) : stepsOf(absoluteRun(row, { ...row.params, schur: schurOf(row) })),
  tuned: ({ method }) => method !== "none",
  untuned: (row) => absoluteRun(row, { schur: schurOf(row) }),
};
