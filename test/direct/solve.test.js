import { expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { distance, transpose } from "../support/dense.js";
import { laplacian, randomVector, tiny, trueResidual } from "../support/systems.js";

test("a saddle-point system, a nonsymmetric one and a Laplacian take one step", () => {
  expect(distance(solve(tiny.K, tiny.b, { method: "direct" }).x, tiny.x)).toBeLessThan(1e-13);
  for (const K of [laplacian([40, 31]), laplacian([9, 10, 11]), transpose(tiny.K.toReversed())]) {
    const b = randomVector(K.rows ?? K.length);
    const { x, iterations } = solve(K, b, { method: "direct" });
    expect(trueResidual(K, x, b)).toBeLessThan(1e-12);
    expect(iterations).toBe(1);
  }
});
