import { expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { distance, scale, toDense } from "../support/dense.js";
import { applyPreconditioner } from "../support/engine.js";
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

test.each([
  [
    "ic",
    [
      [2, 1],
      [1, -2],
    ],
    "not-applicable",
    "row 1 of K has a negative diagonal",
  ],
  [
    "ict",
    [
      [2, 1],
      [0, 2],
    ],
    "not-applicable",
    'Try "ilut"',
  ],
  [
    "ilu",
    [
      [2, 1],
      [0, 0],
    ],
    "setup-failed",
    "row 1 of K, and no diagonal shift helps",
  ],
  [
    "ilut",
    [
      [0, 0],
      [1, 2],
    ],
    "setup-failed",
    "row 0 of K, and no diagonal shift helps",
  ],
  [
    "iqr",
    [
      [2, 0],
      [1, 0],
    ],
    "setup-failed",
    "Column 1 of K is zero",
  ],
  [
    {
      type: "ic",
      weights: [
        [1, 2],
        [2, 1],
      ],
    },
    [
      [2, 1],
      [1, 2],
    ],
    "invalid-option",
    "entries from 0 to 1",
  ],
  [
    { type: "ssor", omega: 2 },
    [
      [2, 1],
      [1, 2],
    ],
    "invalid-option",
    "above 0 and below 2",
  ],
])("%o refuses %j", (options, K, code, message) => {
  expect(() => applyPreconditioner(options, K, [1, 1])).toThrow(
    expect.objectContaining({ code, message: expect.stringContaining(message) }),
  );
});

test.each([-1, 1e-150, 1e150])("scaling the matrix by %d scales P⁻¹ and nothing else", (factor) => {
  const [A, r] = [toDense(laplacian([6, 5])), randomVector(30)];
  for (const type of ["ic", "ict", "ilu", "ilut", "iqr", "ssor"]) {
    const scaled = applyPreconditioner(type, scale(factor, A), r).map((value) => factor * value);
    expect(distance(scaled, applyPreconditioner(type, A, r)), type).toBeLessThan(1e-12);
  }
});
