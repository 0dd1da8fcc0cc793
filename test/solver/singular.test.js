import { describe, expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { generate } from "../../bindings/problems/index.ts";
import { distance, dot, norm } from "../support/dense.js";
import { csrProduct, laplacian, randomVector, trueResidual } from "../support/systems.js";
import { blockDiagonal, mapRows, shuffled, transform } from "../support/transforms.js";

const N = {
  A: [
    [2, 0],
    [0, 2],
  ],
  B: [
    [1, 1],
    [-1, -1],
  ],
};
const withMass = {
  type: "block",
  schur: {
    matrix: [
      [1, 0],
      [0, 2],
    ],
  },
};
const PLANS = [
  {},
  { method: "direct" },
  { method: "minres" },
  { method: "minres", preconditioner: withMass },
  { method: "gmres", preconditioner: withMass },
  { method: "bicgstab", preconditioner: withMass },
  { method: "uzawa" },
];
const failure = (K, b, options) => solve(K, b, { ...options, onFailure: "return" });
const sum = (values) => values.reduce((total, value) => total + value, 0);

describe.each(PLANS)("a constant pressure under %j", (plan) => {
  test("is found, and the solution has least norm", () => {
    const { x, notes } = solve(N, { f: [3, 5], g: [3, -3] }, plan);
    expect(distance(x, [1, 2, 0.5, -0.5])).toBeLessThan(1e-7);
    expect(notes.join()).toMatch(/constant pressure/);
  });

  test("makes an inconsistent right side an error that names the option", () => {
    const result = failure(N, { f: [3, 5], g: [3, -2] }, plan);
    expect(result).toMatchObject({ converged: false, reason: "inconsistent" });
    expect(result.inconsistency).toBeCloseTo(Math.SQRT1_2, 10);
    expect(result.residual).toBeCloseTo(Math.SQRT1_2 / Math.hypot(3, 5, 3, 2), 7);
    expect(norm(result.x)).toBeLessThan(3);
    expect(result.message).toMatch(/nullSpace: "constant-pressure"/);
  });

  test.each(["constant-pressure", [[0, 0, 7, 7]]].map((value) => [value]))(
    "given as %j, yields least squares",
    (nullSpace) => {
      const result = solve(N, { f: [3, 5], g: [3, -2] }, { ...plan, nullSpace });
      expect(distance(result.x, [0.75, 1.75, 0.75, -0.75])).toBeLessThan(1e-7);
      expect(result.inconsistency).toBeCloseTo(Math.SQRT1_2, 10);
    },
  );
});

describe.each([{}, ...["direct", "gmres", "cg", "minres", "bicgstab"].map((method) => ({ method }))])(
  "an unknown null vector under %j",
  (plan) => {
    const K = [
      [1, 1],
      [1, 1],
    ];

    test("does not hinder a consistent system", () => {
      expect(sum(solve(K, [2, 2], plan).x)).toBeCloseTo(2, 7);
    });

    test("is named when the system is inconsistent", () => {
      expect(() => solve(K, [2, 3], plan)).toThrow(/singular and the system is inconsistent/);
      const { x, inconsistency } = failure(K, [2, 3], plan);
      expect(inconsistency).toBeCloseTo(Math.SQRT1_2, 6);
      expect(norm(x)).toBeLessThan(3);
    });
  },
);

test("each floating component has a constant of its own", () => {
  const floating = laplacian([9, 7], { neumann: true });
  const K = blockDiagonal(floating, laplacian([20]), floating);
  const mixed = transform({ K, b: csrProduct(K, randomVector(K.rows)) }, { order: shuffled(K.rows, 3) });
  const result = solve(mixed.K, mixed.b, { method: "cg", preconditioner: "ic" });
  const x = mixed.restore(result.x);
  expect(result.notes.join()).toMatch(/each of 2 connected parts/);
  expect(Math.abs(sum(x.subarray(0, 63))) + Math.abs(sum(x.subarray(83)))).toBeLessThan(1e-12);

  // The sum over both components is zero, so a single constant would miss this.
  const b = new Float64Array(K.rows).with(0, 1).with(K.rows - 1, -1);
  expect(failure(K, b).reason).toBe("inconsistent");
  expect(solve(K, b, { nullSpace: "constant" }).inconsistency).toBeCloseTo(Math.sqrt(2 / 63), 12);
});

test("a right side that lies in the null space has the solution zero", () => {
  const K = laplacian([11], { neumann: true });
  expect([...solve(K, new Float64Array(11).fill(0.3), { nullSpace: "constant" }).x]).toEqual([...new Float64Array(11)]);
});

test("a nonsymmetric matrix has another null vector on its left", () => {
  const L = laplacian([30], { neumann: true });
  const K = mapRows(L, (entries, i) => entries.map(([j, a]) => [j, a * (1 + i / 10)]));
  const b = randomVector(30);
  const { x, inconsistency } = solve(K, b, { nullSpace: "constant" });
  const left = Array.from(b, (_, i) => 1 / (1 + i / 10));
  expect(inconsistency).toBeCloseTo(Math.abs(dot(left, b)) / norm(left), 10);
  expect(distance(csrProduct(K, x), b)).toBeCloseTo(inconsistency, 7);
  expect(failure(K, b).reason).toBe("inconsistent");
});

test("a weak anchor or a small regularization is no null space", () => {
  const L = laplacian([50], { neumann: true });
  const anchored = mapRows(L, (entries, i) => (i === 0 ? [...entries, [0, 1e-5]] : entries));
  expect(solve(anchored, randomVector(50)).inconsistency).toBeUndefined();
  const regularized = solve(
    {
      ...N,
      C: [
        [1e-6, 0],
        [0, 1e-6],
      ],
    },
    { f: [3, 5], g: [3, -2] },
  );
  expect(sum(regularized.dual)).toBeCloseTo(-1e6, 1);
});

test("a vector that K does not annul is refused", () => {
  expect(() => solve(laplacian([5]), [1, 0, 0, 0, 0], { nullSpace: "constant" })).toThrow(/not a null space of K/);
  expect(() => solve(laplacian([5]), [1, 0, 0, 0, 0], { nullSpace: "constant-pressure" })).toThrow(/needs blocks/);
});

test("iterating beyond convergence does no harm", () => {
  const K = laplacian([30, 30], { neumann: true });
  const b = csrProduct(K, randomVector(K.rows));
  const result = failure(K, b, { method: "cg", preconditioner: "ic", tolerance: 0 });
  expect(result.reason).toBe("precision-limit");
  expect(trueResidual(K, result.x, b)).toBeLessThan(1e-14);
});

test("repeated constraints", () => {
  const { K, b } = generate("kron-stokes-singular", { size: 16 });
  expect(trueResidual(K, solve(K, b).x, b)).toBeLessThanOrEqual(1e-8);
});
