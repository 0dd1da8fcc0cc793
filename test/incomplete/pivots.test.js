import { expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { distance } from "../support/dense.js";
import { csrProduct, laplacian, randomVector, tiny, trueResidual } from "../support/systems.js";

const KERSHAW = [
  [3, -2, 0, 2],
  [-2, 3, -2, 0],
  [0, -2, 3, -2],
  [2, 0, -2, 3],
];

test.each(["jacobi", "ic", "ict", "gauss-seidel", "sor", "ssor"])(
  "%s names the zero diagonal of K",
  (preconditioner) => {
    expect(() => solve(tiny.K, tiny.b, { method: "gmres", preconditioner })).toThrow(
      expect.objectContaining({
        code: "not-applicable",
        message: expect.stringMatching(/row 2 .*zero diagonal.*"block"/),
      }),
    );
  },
);

test.each(["ilu", "ilut", "iqr"])("%s runs on a whole saddle-point matrix", (preconditioner) => {
  const { x, iterations } = solve(tiny.K, tiny.b, { method: "gmres", preconditioner });
  expect(distance(x, tiny.x)).toBeLessThan(1e-12);
  expect(iterations).toBe(1);
});

test("Kershaw's matrix gets a shift, which the plan and a note report", () => {
  const b = [1, 2, 3, 4];
  const result = solve(KERSHAW, b, { method: "cg", preconditioner: "ic" });
  expect(trueResidual(KERSHAW, result.x, b)).toBeLessThan(1e-8);
  // The last pivot turns positive at a shift of 2/√3 − 1 = 0.155.
  expect(result.plan.preconditioner.shift).toBe(0.256);
  expect(result.notes.join()).toMatch(/bad pivot in row 3 of K.*0\.256/);
  expect(solve(KERSHAW, b, result.plan).x).toEqual(result.x);
});

test.each(["ic", "ict", "ilu", "ilut", { type: "ic", modified: 1 }])(
  "%o replaces the zero last pivot of a singular matrix without a shift",
  (preconditioner) => {
    const K = laplacian([50], { neumann: true });
    const result = solve(K, csrProduct(K, randomVector(50)), { method: "cg", preconditioner });
    expect(result.plan.preconditioner.shift).toBe(0);
    expect(result.iterations).toBe(1);
  },
);

test.each(["ilu", "ilut"])("%s shifts a zero pivot that no elimination fills", (preconditioner) => {
  const K = tiny.K.map((row) => row.toReversed()).toReversed();
  const result = solve(K, tiny.b.toReversed(), { method: "gmres", preconditioner });
  expect(result.plan.preconditioner.shift).toBeGreaterThan(0);
  expect(distance(result.x, tiny.x.toReversed())).toBeLessThan(1e-6);
});
