import { describe, expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { generate } from "../../bindings/problems/index.ts";
import { add, apply, distance, identity, inverse } from "../support/dense.js";
import { randomBlocks } from "../support/saddle-points.js";
import { randomVector, trueResidual } from "../support/systems.js";

const METHODS = ["uzawa", "uzawa-gradient", "ucg", "schur", { type: "schur", krylov: "gmres" }];
const mixed = generate("rt0-poisson", { size: 6 });
const cavity = generate("cavity", { size: 8 });
const stabilised = generate("kron-stokes", { size: 6, C: "identity" });
const convection = generate("kron-convection-diffusion", { size: 6, wind: 20 });
const separated = generate("separated-tridiagonal");

function solved({ K, b, split }, method) {
  const result = solve(K, b, { split, method });
  expect(trueResidual(K, result.x, b)).toBeLessThanOrEqual(1e-8);
  expect(solve(K, b, result.plan).x).toEqual(result.x);
  return result;
}

describe("with no parameters", () => {
  test.each([...METHODS, "augmented-lagrangian", "nspcg", "block-nspcg"])("%j solves a mixed problem", (method) => {
    solved(mixed, method);
  });
  test.each([...METHODS, "augmented-lagrangian"])("%j solves a singular one", (method) => void solved(cavity, method));
  test.each(METHODS)("%j solves one with a C", (method) => void solved(stabilised, method));
  test.each(["uzawa", "schur", "augmented-lagrangian"])("%s solves one with convection", (method) => {
    solved(convection, method);
  });

  test("nspcg finds the shift between the spectra of A and C", () => {
    const { plan, iterations } = solved(separated, "nspcg");
    expect(plan.method).toMatchObject({ w: 1, gamma: expect.closeTo(3.25, 1) });
    expect(iterations).toBeLessThanOrEqual(30);
  });
});

test("two Uzawa steps follow their formula", () => {
  const { n, m, A, B, Bt, C, K } = randomBlocks({ stabilised: true, lopsided: true });
  const [b, Q] = [randomVector(n + m), add(identity(m, 5), C)];
  const minus = (u, v) => Array.from(u, (value, i) => value - v[i]);
  let [x, y] = [[], Array.from({ length: m }, () => 0)];
  for (let step = 0; step < 2; step++) {
    x = apply(inverse(A), minus(b.slice(0, n), apply(Bt, y)));
    const defect = minus(minus(apply(B, x), apply(C, y)), b.slice(n));
    y = apply(inverse(Q), defect).map((value, i) => y[i] + 0.7 * value);
  }
  const method = { type: "uzawa", omega: 0.7, schur: { matrix: Q } };
  const result = solve(K, b, { split: n, method, maxIterations: 2, onFailure: "return" });
  expect(distance(result.x, [...x, ...y])).toBeLessThan(1e-10);
});

test("the automatic step length is near 2/(λmin + λmax)", () => {
  const { plan } = solved(generate("rt0-poisson", { size: 8 }), "uzawa");
  expect(plan.method.omega * (0.154864 + 18)).toBeCloseTo(2, 1);
});

test.each(["jacobi", "ic", "amg", { type: "cg", tolerance: 0.01 }])(
  "Uzawa converges with the inexact solve %j",
  (a) => {
    solved(cavity, { type: "uzawa", a, schur: { matrix: cavity.pressureMass } });
  },
);

test.each(["ucg", "schur"])("%s recovers from a loose inner iteration", (type) => {
  solved(cavity, { type, a: { type: "cg", preconditioner: "ic" }, schur: { matrix: cavity.pressureMass } });
});

test("conjugate directions beat steepest descent", () => {
  expect(solved(mixed, "ucg").iterations).toBeLessThan(solved(mixed, "uzawa-gradient").iterations / 4);
});

test("a method whose assumption fails names one that fits", () => {
  expect(() => solved(convection, "ucg")).toThrow(/not symmetric.*"schur"/);
  expect(() => solved(convection, { type: "schur", krylov: "cg" })).toThrow(/not symmetric.*"gmres"/);
  expect(() => solved(stabilised, "augmented-lagrangian")).toThrow(/C is not zero.*"block"/);
  expect(() => solved(separated, { type: "nspcg", gamma: 50 })).toThrow(/H is not positive definite/);
});
