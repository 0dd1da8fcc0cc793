// What the replays of the Uzawa and SOR-like papers share.
import { createSolver, solve } from "../../bindings/index.ts";
import { Triplets } from "../../bindings/problems/assembly.ts";
import { blocksOf, generate } from "../../bindings/problems/index.ts";
import { norm } from "../support/dense.js";
import { csrFromRows, csrProduct } from "../support/systems.js";
import { cached } from "./harness.js";

export const ones = (length) => new Float64Array(length).fill(1);
export const minus = (x, y) => x.map((value, i) => value - y[i]);

/** The second half negated: of a vector, or the rows of a matrix. */
const flipVector = (b, split) => b.map((value, i) => (i < split ? value : -value));
const flipMatrix = (K, split) => ({ ...K, values: flipVector(K.values, K.rowPtr[split]) });

const PARAMETERS = {
  "kron-convection-diffusion": ({ l, q }) => ({ size: l, wind: q }),
  "periodic-laplace-svd-constraint": ({ q, power, seed }) => ({ size: q, power, seed }),
  "golub-greif-semidefinite": ({ l, seed }) => ({ size: l, seed }),
  "hu-zou": ({ n }) => ({ size: n }),
  cavity: ({ grid, element, viscosity, lid, picard, beta, drop_rows }) => ({
    size: grid,
    element,
    viscosity,
    lid,
    picard,
    beta,
    dropRows: drop_rows,
  }),
};
const kroneckerParameters = ({ p, viscosity, C }) => ({ size: p, ...(viscosity && { viscosity }), ...(C && { C }) });

/** The paper's text, read literally, adds −1 above the diagonal of A and in its upper right corner. */
function withPrintedDiagonals(problem) {
  const { K, split } = generate("kron-stokes", kroneckerParameters(problem));
  const entries = new Triplets(K.rows, K.cols).addMatrix(K);
  for (let i = 0; i + 1 < split; i++) entries.add(i, i + 1, -1);
  entries.add(0, split - 1, -1);
  return entries.toCsr();
}

/** { K, b, split, A, B, C } for a row's problem. */
export function systemOf(problem) {
  return cached(["relaxation", problem], () => {
    const { name, rhs = "K*ones", variant } = problem;
    const { split, ...generated } = generate(name, (PARAMETERS[name] ?? kroneckerParameters)(problem));
    const K = variant === "printed" ? withPrintedDiagonals(problem) : generated.K;
    const b = rhs.startsWith("K*ones") ? csrProduct(K, ones(K.rows)) : generated.b;
    return { K, b: rhs.endsWith("g negated") ? flipVector(b, split) : b, split, ...blocksOf({ K, split }) };
  });
}

/** The arguments of `solve` for a row. Plain GMRES gets the second block row negated, as in the papers. */
export function runOf({ problem, solver }, preconditioner) {
  const { K, b, split } = systemOf(problem);
  const { krylov, restart, side, tol, maxit, stop } = solver;
  const options = {
    method: krylov === "gmres" ? { type: "gmres", restart: restart ?? "never", side } : "stationary",
    tolerance: tol,
    maxIterations: maxit ?? 50000,
    stop: stop.startsWith("preconditioned") ? "preconditioned" : "true",
    nullSpace: "none",
  };
  if (preconditioner.type !== "none") return { K, b, options: { ...options, split, preconditioner } };
  return { K: flipMatrix(K, split), b: flipVector(b, split), options };
}

export const stepsOf = ({ K, b, options }) => solve(K, b, options).iterations;

/** Options for exactly `steps` steps. */
export const exactly = (steps) => ({ maxIterations: steps, tolerance: 0, absoluteTolerance: 0, onFailure: "return" });

/** The first count of steps after which `done(x)` holds, and that x. The search starts at the run's own count. */
export function firstStep({ K, b, options }, done) {
  const solver = createSolver(K, options);
  try {
    const after = (steps) => solver.solve(b, exactly(steps)).x;
    let [low, high] = [0, solver.solve(b, { onFailure: "return" }).iterations];
    for (let stride = 1; !done(after(high)); stride *= 2) {
      if (high > options.maxIterations) throw new Error(`The paper's rule is not met after ${high} steps.`);
      [low, high] = [high, high + stride];
    }
    for (let stride = 1; high - low > 1; stride *= 2) {
      const probe = Math.max(high - stride, (low + high) >> 1);
      if (done(after(probe))) high = probe;
      else low = probe;
    }
    return { steps: high, x: after(high) };
  } finally {
    solver.dispose();
  }
}

export const residualNorm = ({ K, b }, x) => norm(minus(b, csrProduct(K, x)));

/** The entries of B M⁻¹Bᵀ within `width` of the diagonal, as an array of rows. */
export function schurBand(B, M, width = Infinity) {
  const solver = createSolver(M, { method: "direct", tolerance: 1e-6, nullSpace: "none" });
  const rows = Array.from({ length: B.rows }, (_, i) => {
    const row = new Float64Array(B.cols);
    for (let k = B.rowPtr[i]; k < B.rowPtr[i + 1]; k++) row[B.colIdx[k]] = B.values[k];
    return csrProduct(B, solver.solve(row).x).map((value, j) => (Math.abs(i - j) <= width ? value : 0));
  });
  solver.dispose();
  return rows.map((row, i) => row.map((value, j) => (value + rows[j][i]) / 2));
}

/** The entries of M within `width` of the diagonal. */
export function band({ rows, cols, rowPtr, colIdx, values }, width) {
  return csrFromRows(rows, cols, (i) =>
    Array.from(colIdx.subarray(rowPtr[i], rowPtr[i + 1]), (j, k) => [j, values[rowPtr[i] + k]]).filter(
      ([j]) => Math.abs(i - j) <= width,
    ),
  );
}
