import { describe, expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { shiftSplittings } from "../../bindings/preconditioners/shift-splitting/index.ts";
import { generate } from "../../bindings/problems/index.ts";
import { add, apply, distance, identity, inverse, join, multiply, norm, scale } from "../support/dense.js";
import { transpose, zeros } from "../support/dense.js";
import { applyPreconditioner } from "../support/engine.js";
import { randomVector, trueResidual } from "../support/systems.js";

const NAMES = shiftSplittings.map(({ name }) => name);
const ALLOW_C = ["ss", "gss", "mgss", "fss", "rpss", "mpss"];
const NEED_SYMMETRY = ["phss", "spphss", "pphss"];

const [n, m, alpha, beta] = [7, 4, 0.7, 0.3];
const random = (rows, cols, seed) => zeros(rows, 0).map((_, i) => Array.from(randomVector(cols, 100 * seed + i)));
const gram = (M) => multiply(M, transpose(M));
const [In, Im, B] = [identity(n), identity(m), random(m, n, 1)];
const Bt = transpose(B);
const H = add(gram(random(n, n, 2)), In);
const S = add(random(n, n, 3), transpose(random(n, n, 3)), -1);
const [C, W] = [gram(random(m, 2, 4)), add(gram(random(m, m, 5)), Im)];
const A = add(H, S);
const [Onn, Onm, Omn, Omm] = [zeros(n, n), zeros(n, m), zeros(m, n), zeros(m, m)];
const minusB = scale(-1, B);

// Each P as its paper defines it, for the system [[A, Bᵀ], [−B, C]].
const halfShifted = (top, bottom) => scale(0.5, join(add(top, A), Bt, minusB, add(bottom, C)));
const alternation = (first, second, [a, b] = [alpha, alpha], weight = identity(n + m)) =>
  scale(1 / (a + b), multiply(multiply(add(first, weight, a), inverse(weight)), add(second, weight, b)));
const coupling = join(Onn, Bt, minusB, Omm);
const weightedHss = (b, weight) => alternation(join(H, Onm, Omn, Omm), coupling, [alpha, b], join(H, Onm, Omn, weight));
const triangles = (upper, lower) => alternation(join(upper, Bt, Omn, Omm), join(lower, Onm, minusB, Omm));
const relaxed = (delta) => join(A, scale(1 / alpha, multiply(A, Bt)), minusB, identity(m, delta));
const modified = (b) => join(A, multiply(add(In, A, 1 / alpha), Bt), minusB, add(C, Im, b));
const overDiagonal = Bt.map((row, i) => row.map((value) => value / H[i][i]));

const DEFINITIONS = [
  ["ss", { alpha }, halfShifted(identity(n, alpha), identity(m, alpha))],
  ["gss", { alpha, beta }, halfShifted(identity(n, alpha), identity(m, beta))],
  ["mgss", { alpha, beta }, halfShifted(scale(2 * alpha, H), add(identity(m, alpha), gram(B), beta))],
  ["mgss", { H, Q: W }, halfShifted(H, W)],
  ["fss", { alpha }, join(add(H, In, alpha), Bt, minusB, add(C, Im, alpha))],
  ["hss", { alpha }, alternation(join(A, Onm, Omn, Omm), coupling)],
  ["dpss", { alpha }, alternation(join(A, Onm, Omn, Omm), coupling)],
  ["shss", { alpha }, join(add(A, In, alpha), Onm, Omn, identity(m, alpha))],
  ["phss", { alpha }, weightedHss(alpha, multiply(B, overDiagonal))],
  ["spphss", { alpha, W }, weightedHss(alpha / (alpha + 1), W)],
  ["pphss", { alpha, beta, W }, weightedHss(beta, W)],
  ["alhss", { alpha }, triangles(H, S)],
  ["alternating-block-triangular", { alpha }, triangles(A, Onn)],
  ["rdpss", { alpha }, relaxed(0)],
  ["vdpss", { alpha }, relaxed(alpha)],
  ["rpss", { alpha }, modified(alpha)],
  ["mpss", { alpha, beta }, modified(beta)],
];

const denseSystem = (type) =>
  join(NEED_SYMMETRY.includes(type) ? H : A, Bt, B, ALLOW_C.includes(type) ? scale(-1, C) : Omm);

describe("P·(P⁻¹r) = r", () => {
  const r = randomVector(n + m);
  const flipped = r.map((value, i) => (i < n ? value : -value));

  test("is checked for every splitting", () => {
    expect(new Set(DEFINITIONS.map(([type]) => type))).toEqual(new Set(NAMES));
  });

  describe.each([
    ["direct", "direct"],
    ["nested", { type: "gmres", tolerance: 1e-13 }],
  ])("with %s inner solves", (_name, inner) => {
    test.each(DEFINITIONS)("for %s", (type, parameters, P) => {
      const z = applyPreconditioner({ type, ...parameters, inner }, denseSystem(type), r, n);
      expect(distance(apply(P, z), flipped)).toBeLessThan(1e-10 * norm(r));
    });
  });
});

describe.each(NAMES)("%s without parameters", (type) => {
  const { K, b, split } = NEED_SYMMETRY.includes(type)
    ? generate("channel", { size: 4 })
    : generate("channel", { size: 4, viscosity: 0.2, picard: 0 });

  test.each(["stationary", "gmres", "qmr"])("converges under %s, and its plan repeats the run", (method) => {
    const { x, plan } = solve(K, b, { split, method, preconditioner: type });
    expect(trueResidual(K, x, b)).toBeLessThanOrEqual(1e-8);
    expect(plan.preconditioner.alpha).toBeGreaterThan(0);
    expect(solve(K, b, plan).x).toEqual(x);
  });

  test.each(["ilu", "amg", { type: "gmres", preconditioner: "ilu" }])("converges with inner: %j", (inner) => {
    const { x, plan } = solve(K, b, { split, preconditioner: { type, inner } });
    expect(trueResidual(K, x, b)).toBeLessThanOrEqual(1e-8);
    expect(solve(K, b, plan).x).toEqual(x);
  });

  // One α serves "mgss" both as a pure number and as a shift, so its steps do depend on the units.
  test.each(type === "mgss" ? [] : ["stationary", "gmres"])("takes as many %s steps in other units", (method) => {
    const [steps, rescaled] = [1, 2 ** -20].map((unit) => {
      const scaled = { ...K, values: K.values.map((value) => unit * value) };
      return solve(scaled, b, { split, method, preconditioner: type }).iterations;
    });
    expect(Math.abs(rescaled - steps)).toBeLessThanOrEqual(1);
  });

  test("solves a singular system", () => {
    const cavity = generate("cavity", { size: 8, lid: "regularized" });
    const { x } = solve(cavity.K, cavity.b, { split: cavity.split, preconditioner: type });
    expect(trueResidual(cavity.K, x, cavity.b)).toBeLessThanOrEqual(1e-8);
  });
});

test("the automatic shift keeps stationary fss convergent where a small one diverges", () => {
  const { K, b, split } = generate("cavity", { element: "Q1-P0", size: 8, viscosity: 0.01, picard: 5 });
  const run = (preconditioner) => solve(K, b, { split, method: "stationary", preconditioner, onFailure: "return" });
  expect(run({ type: "fss", alpha: 1e-3 }).reason).toBe("diverged");
  expect(run("fss").converged).toBe(true);
});

test("tune does not trade the true residual for a small preconditioned one", () => {
  const { K, b, split } = generate("kron-stokes-singular", { size: 8, wind: 4 });
  const options = { split, method: { type: "gmres", side: "left" }, stop: "preconditioned", tolerance: 1e-6 };
  expect(solve(K, b, { ...options, preconditioner: { type: "hss", alpha: 1e-5 } }).residual).toBeGreaterThan(
    1e-6 ** 0.25,
  );
  expect(solve(K, b, { ...options, preconditioner: "hss", tune: true }).residual).toBeLessThanOrEqual(1e-6 ** 0.25);
});

describe("an assumption that fails is named, with a method that fits", () => {
  const attempt = (K, options) => () => solve(K, randomVector(n + m), { split: n, ...options });

  test.each(NAMES.filter((type) => !ALLOW_C.includes(type)))("C is not zero for %s", (preconditioner) => {
    expect(attempt(join(H, Bt, B, scale(-1, C)), { preconditioner })).toThrow(/C is not zero. Try "gss"/);
  });

  test.each(NEED_SYMMETRY)("A is not symmetric for %s", (preconditioner) => {
    expect(attempt(join(A, Bt, B, Omm), { preconditioner })).toThrow(/A is not symmetric. Try "gss"/);
  });

  test("MINRES needs a definite preconditioner", () => {
    expect(attempt(join(H, Bt, B, Omm), { method: "minres", preconditioner: "fss" })).toThrow(/Try the method "gmres"/);
  });

  test("a shift that mgss would not use", () => {
    expect(attempt(denseSystem("mgss"), { preconditioner: { type: "mgss", Q: W, beta } })).toThrow(/Leave one out/);
  });
});
