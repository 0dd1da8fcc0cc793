import { expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { distance } from "../support/dense.js";
import { laplacian, randomVector, tiny, trueResidual } from "../support/systems.js";

test("a small saddle-point system needs no options", () => {
  const { x, primal, dual } = solve(tiny.K, tiny.b);
  expect(distance(x, tiny.x)).toBeLessThan(1e-7);
  expect([...primal, ...dual]).toEqual([...x]);
});

test.each(["cg", "gmres", "fgmres", { type: "gmres", side: "left", restart: 20 }])(
  "%o solves a Laplacian",
  (method) => {
    const K = laplacian([23, 31]);
    const b = randomVector(K.rows);
    const result = solve(K, b, { method, preconditioner: "jacobi" });
    expect(trueResidual(K, result.x, b)).toBeLessThanOrEqual(1e-8);
    expect(solve(K, b, result.plan).x).toEqual(result.x);
  },
);
