import { describe, expect, it } from "vitest";
import { solve } from "../../bindings/index.ts";
import { relaxationSplittings } from "../../bindings/preconditioners/relaxation/index.ts";
import { blocksOf, generate } from "../../bindings/problems/index.ts";
import * as dense from "../support/dense.js";
import { applyPreconditioner } from "../support/engine.js";
import { csrFromRows, csrProduct, randomVector, trueResidual } from "../support/systems.js";

const { add, identity, inverse, join, multiply, scale, toDense, transpose, zeros } = dense;
const keep = (M, test) => M.map((row, i) => row.map((value, j) => (test(j - i) ? value : 0)));
const diagonalOf = (M) => keep(M, (offset) => offset === 0);

/** The dense matrices that the definitions are written in. */
function termsOf(problem) {
  const [A, B, C] = Object.values(blocksOf(problem)).map(toDense);
  const [n, m, Bt] = [A.length, B.length, transpose(B)];
  const H = scale(0.5, add(A, transpose(A)));
  const schurOf = (M) => add(C, multiply(B, multiply(inverse(M), Bt)));
  return {
    ...{ A, B, C, Bt, H, n, m, schurOf },
    D: diagonalOf(A),
    Q: schurOf(diagonalOf(A)),
    shifted: (M, alpha) => add(M, identity(n, alpha)),
    lower: (QA, Q, tau, c = 1) => join(QA, zeros(n, m), scale(c, B), scale(-1 / tau, Q)),
    augmentedA: (gamma, W = identity(m)) => add(A, multiply(Bt, multiply(W, B)), gamma),
    /** P for K, from the P of the augmented system. */
    pulledBack: (P, gamma, W = identity(m)) =>
      multiply(join(identity(n), scale(-gamma, multiply(Bt, W)), zeros(m, n), identity(m)), P),
  };
}

function expectInverse(problem, options, definition) {
  const r = randomVector(problem.K.rows);
  const z = applyPreconditioner(options, problem.K, r, problem.split);
  expect(dense.distance(dense.apply(definition(termsOf(problem)), z), r)).toBeLessThan(1e-8);
}

const stokes = generate("kron-stokes", { size: 3 });
const stabilised = generate("kron-stokes", { size: 3, C: "identity" });
const oseen = generate("kron-convection-diffusion", { size: 3, wind: 5 });
const semidefinite = generate("periodic-laplace-svd-constraint", { size: 3 });
const denseRows = generate("periodic-laplace-svd-constraint", { size: 8 });

const alternating = ({ A, shifted }, M, alpha) =>
  scale(1 / (2 * alpha), multiply(shifted(M, alpha), shifted(add(A, M, -1), alpha)));
const strictLower = (M) => keep(M, (offset) => offset < 0);

function gstsMatrix(t, band) {
  const A = t.augmentedA(2);
  const Q = t.schurOf(keep(A, (offset) => Math.abs(offset) <= band));
  const upper = join(identity(t.n), scale(0.4, multiply(inverse(A), t.Bt)), zeros(t.m, t.n), identity(t.m));
  return t.pulledBack(scale(1 / 0.6, multiply(t.lower(A, Q, 1, 0.7), upper)), 2);
}
const gsts = { type: "gsts", gamma: 2, omega1: 0.7, omega2: 0.4, tau: 0.6 };
const weights = [1, 2, 4];
const W = identity(3).map((row, i) => row.with(i, weights[i]));

const DEFINITIONS = [
  [{ type: "pu", omega: 0.7, tau: 0.4 }, stokes, (t) => t.lower(scale(1 / 0.7, t.A), t.Q, 0.4)],
  [
    { type: "piu", omega: 0.7, tau: 0.4, inner: "ssor", schur: "tridiagonal" },
    stabilised,
    (t) => {
      const L = add(t.D, strictLower(t.A));
      const Q = t.schurOf(keep(t.A, (offset) => Math.abs(offset) <= 1));
      return t.lower(scale(1 / 0.7, multiply(L, multiply(inverse(t.D), transpose(L)))), Q, 0.4);
    },
  ],
  [{ type: "sor-like", omega: 0.7 }, stabilised, (t) => t.lower(scale(1 / 0.7, t.A), t.Q, 0.7)],
  [{ type: "asor", alpha: 0.2, omega: 0.5 }, stabilised, (t) => t.lower(scale(0.7 / 0.5, t.A), t.Q, 1 / 1.5)],
  [{ type: "nsor", omega: 1.5, tau: 0.4 }, stabilised, (t) => t.lower(add(strictLower(t.A), t.D, 1 / 1.5), t.Q, 0.4)],
  [
    { type: "gsor-like", omega: 0.7, r: 0.5, h: 3, alpha: 2, schur: "exact" },
    stokes,
    (t) => scale(1 / 0.7, t.lower(t.A, t.schurOf(t.A), 1 / 2, 0.5)),
  ],
  [{ type: "gaor", omega: 0.7, r: 0.5, alpha: -2 }, stokes, (t) => scale(1 / 0.7, t.lower(t.A, t.Q, 1 / 2, 0.5))],
  [
    { type: "upss", alpha: 3, tau: 0.4, schur: { type: "symmetric-part", scale: 2 } },
    oseen,
    (t) => t.lower(scale(0.5, add(t.A, t.H, 3)), t.schurOf(t.H), 0.2),
  ],
  [
    { type: "upss", alpha: 3, tau: 0.4, P: identity(18) },
    oseen,
    (t) => t.lower(scale(0.5, t.shifted(t.A, 3)), diagonalOf(t.Q), 0.4),
  ],
  [{ type: "mlhss", alpha: 3, tau: 0.4 }, oseen, (t) => t.lower(t.shifted(t.H, 3), diagonalOf(t.Q), 0.4)],
  [{ type: "uzawa-hss", alpha: 30, tau: 0.4 }, oseen, (t) => t.lower(alternating(t, t.H, 30), diagonalOf(t.Q), 0.4)],
  [
    { type: "uzawa-pss", alpha: 30, tau: 0.4 },
    oseen,
    (t) => t.lower(alternating(t, add(t.D, strictLower(t.H), 2), 30), diagonalOf(t.Q), 0.4),
  ],
  [{ type: "hss-like", alpha: 30, gamma: 2 }, oseen, (t) => t.lower(alternating(t, t.H, 30), identity(t.m), 2)],
  [{ type: "hss-like-modified", alpha: 3, gamma: 2 }, oseen, (t) => t.lower(t.shifted(t.A, 3), identity(t.m), 2)],
  [{ type: "gpiu1", eta: 2 }, oseen, (t) => t.lower(t.augmentedA(2), identity(t.m), 2, 2)],
  [{ type: "gpiu2", eta: 2, theta: 0.6 }, stokes, (t) => t.lower(t.augmentedA(1.2), identity(t.m), 2, 1.6)],
  [{ type: "gpiu2", delta: 1.2, theta: 0.6 }, denseRows, (t) => t.lower(t.augmentedA(1.2), identity(t.m), 2, 1.6)],
  [
    { type: "augmented", gamma: 2, inner: { type: "block", form: "lower", schur: "identity" } },
    semidefinite,
    (t) => t.pulledBack(t.lower(t.augmentedA(2), identity(t.m), 1), 2),
  ],
  [
    { type: "gsor", gamma: 2, weights, omega: 0.7, tau: 0.4 },
    semidefinite,
    (t) =>
      t.pulledBack(t.lower(scale(1 / 0.7, t.augmentedA(2, W)), t.schurOf(diagonalOf(t.augmentedA(2, W))), 0.4), 2, W),
  ],
  [gsts, semidefinite, (t) => gstsMatrix(t, 0)],
  [{ ...gsts, schur: "tridiagonal" }, denseRows, (t) => gstsMatrix(t, 1)],
  [{ ...gsts, schur: "exact" }, denseRows, (t) => gstsMatrix(t, Infinity)],
];

const NAMES = relaxationSplittings.map(({ name }) => name);

describe("P·(P⁻¹r) = r for a dense P from the definition", () => {
  it.each(DEFINITIONS)("$type", (options, problem, definition) => expectInverse(problem, options, definition));

  it("covers every splitting", () => {
    expect(new Set(DEFINITIONS.map(([{ type }]) => type))).toEqual(new Set(NAMES));
  });
});

const run = ({ K, b, split }, method, preconditioner, more) => solve(K, b, { split, method, preconditioner, ...more });
const planOf = (problem, preconditioner) =>
  run(problem, "stationary", preconditioner, { maxIterations: 1, onFailure: "return" }).plan.preconditioner;

/** The problem with A times a, and B times b. */
function rescaled({ K, split }, a, b) {
  const values = K.values.map((value, k) => (k < K.rowPtr[split] && K.colIdx[k] < split ? a : b) * value);
  return { K: { ...K, values }, b: csrProduct({ ...K, values }, randomVector(K.rows)), split };
}

describe.each(NAMES)("%s without parameters", (name) => {
  const cavity = generate("stokes", { size: 6 });

  it.each(["stationary", "gmres", "qmr"])(
    "solves a singular system under %s, and its plan repeats the run",
    (method) => {
      const first = run(cavity, method, name);
      expect(trueResidual(cavity.K, first.x, cavity.b)).toBeLessThan(1e-8);
      expect(solve(cavity.K, cavity.b, first.plan).x).toEqual(first.x);
    },
  );

  it("takes about as many steps in other units", () => {
    const steps = ([a, b]) => run(rescaled(stokes, a, b), "stationary", name).iterations;
    for (const units of [
      [1e-6, 1e-6],
      [1e5, 1e4],
    ])
      expect(steps(units)).toBeLessThan(1.3 * steps([1, 1]) + 3);
  });

  it("is refused by minres", () => {
    expect(() => run(stokes, "minres", name)).toThrow(/not symmetric positive definite/);
  });
});

describe("automatic parameters", () => {
  const expectNear = (plan, values) => {
    for (const [name, value] of Object.entries(values))
      expect(Math.abs(plan[name] / value - 1), name).toBeLessThan(5e-3);
  };

  it.each([
    [{ type: "pu" }, { omega: 0.2489, tau: 0.1423 }],
    [
      { type: "piu", inner: "ssor" },
      { omega: 1.7657, tau: 0.0626 },
    ],
    [
      { type: "piu", inner: "ic" },
      { omega: 1.3236, tau: 0.091 },
    ],
  ])("of %j are those that Yun prints for a singular Q", (options, values) => {
    expectNear(planOf(generate("kron-stokes-singular", { size: 24 }), options), values);
  });

  it("of piu take Yun's 174 steps with the dense singular Q, which is never formed", () => {
    const options = { type: "piu", inner: "ic", schur: "tridiagonal" };
    const { iterations } = run(generate("kron-stokes-singular", { size: 24 }), "stationary", options, {
      tolerance: 1e-6,
    });
    expect(Math.abs(iterations / 174 - 1)).toBeLessThan(0.03);
  });

  it("of gsor-like are those of dense eigenvalues", () => {
    const plan = planOf(generate("hu-zou"), { type: "gsor-like", schur: "identity" });
    expectNear(plan, { omega: 0.18594, r: 0.18594, h: 0.303138 });
  });

  it("of gpiu1 and gsor are ‖A‖/‖B‖²", () => {
    expectNear(planOf(generate("cavity", { element: "Q2-P1", dropRows: 3 }), "gpiu1"), { eta: 35.14 });
    expectNear(planOf(generate("golub-greif-semidefinite", { size: 1 }), "gsor"), { gamma: 0.609091 });
  });

  it.each([
    { type: "pu", omega: 0.3 },
    { type: "pu", tau: 0.9 },
    { type: "piu", inner: "gauss-seidel" },
    { type: "piu", inner: "amg" },
    { type: "piu", inner: { type: "cg", preconditioner: "jacobi" } },
    { type: "asor", alpha: 0.5 },
    { type: "asor", omega: 0.8 },
    { type: "gsor-like", h: 0.2, alpha: 0.1 },
    { type: "gsor-like", r: 0.3 },
    { type: "gaor", alpha: 0.5 },
    { type: "gaor", r: 0 },
    { type: "upss", tau: 9 },
    {
      type: "upss",
      alpha: 0.3,
      inner: "direct",
      schur: { type: "symmetric-part", solver: { type: "cg", tolerance: 1e-6 } },
    },
    { type: "gpiu2", theta: 0.7 },
    { type: "gsts", omega2: 0 },
    { type: "gsts", tau: 0.3 },
    { type: "gsts", inner: "ic" },
  ])("complete %j to a convergent iteration, and keep what was given", (options) => {
    const { plan } = run(generate("kron-stokes", { size: 6 }), "stationary", options, { maxIterations: 2000 });
    const numbers = Object.entries(options).filter(([, value]) => typeof value === "number");
    expect(plan.preconditioner).toMatchObject(Object.fromEntries(numbers));
  });
});

it("keeps the memory small where one constraint touches every unknown", () => {
  const n = 3000;
  const K = csrFromRows(n + 1, n + 1, (i) =>
    i < n
      ? [
          [i, 2 + (i % 3)],
          [n, 1],
        ]
      : Array.from({ length: n }, (_, j) => [j, 1]),
  );
  for (const name of ["gpiu2", "gsor", "gsts"]) {
    expect(run({ K, b: randomVector(n + 1), split: n }, "gmres", name).memoryBytes).toBeLessThan(n * n);
  }
});

it.each([
  [oseen, "pu", /A is not symmetric\. Try "upss"/],
  [semidefinite, "asor", /A is singular.*Try "gsor"/],
  [stabilised, "upss", /C is not zero\. Try "piu"/],
  [stabilised, { type: "gsor", gamma: 1 }, /C is not zero\. Try gamma: 0/],
  [stokes, { type: "asor", omega: 2 }, /omega must be a number above 0 and below 2/],
  [stokes, { type: "nsor", omega: 2 }, /omega must be a number above 0 and below 2/],
  [stokes, { type: "gaor", omega: 1, alpha: 1 }, /h − αr is zero/],
  [stokes, { type: "gpiu2", eta: 1, theta: 1, delta: 1 }, /at most two/],
  [stokes, { type: "gsts", omega1: 0, omega2: 0 }, /cannot both be zero/],
  [semidefinite, { type: "gsor", weights: [1, 0, 1] }, /must be positive/],
])("says what does not fit: case %#", (problem, options, message) => {
  expect(() => run(problem, "stationary", options)).toThrow(message);
});
