import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { blocksOf, generate, sampleFlow } from "../../bindings/problems/index.ts";
import { norm } from "../support/dense.js";

/** From an independent SciPy program. Sizes: n, m and the entries of A, B, C. Norms: A, B, C, pressure mass, f, g. */
const FINGERPRINTS = JSON.parse(readFileSync(new URL("flow-fingerprints.json", import.meta.url), "utf8"));

function flowOf(name, options) {
  const { K, b, split, flow } = generate(name, options);
  return { ...flow, ...sampleFlow(flow, solve(K, b, { split, method: "direct", tolerance: 1e-12 }).x) };
}

test.each(FINGERPRINTS)("$name $options has its fingerprint", ({ name, options, sizes, norms }) => {
  const problem = generate(name, options);
  const { A, B, C } = blocksOf(problem);
  const { b, split, pressureMass } = problem;
  expect([A.rows, B.rows, ...[A, B, C].map(({ values }) => values.length)]).toEqual(sizes);
  const arrays = [...[A, B, C, pressureMass].map(({ values }) => values), b.subarray(0, split), b.subarray(split)];
  arrays.forEach((values, k) => expect(Math.abs(norm(values) - norms[k])).toBeLessThan(1e-7 * norms[k] + 1e-13));
});

describe("the flow", () => {
  test.each(["Q2-Q1", "Q2-P1"])("through a %s channel is Poiseuille's, also on a stretched grid", (element) => {
    const { x, y, u, v, p } = flowOf("channel", { element, size: 8, stretch: true, viscosity: 0.5 });
    u.forEach((_, node) => {
      expect(u[node]).toBeCloseTo(1 - y[Math.floor(node / 9)] ** 2, 10);
      expect(v[node]).toBeCloseTo(0, 10);
      expect(p[node]).toBeCloseTo(1 - x[node % 9], 9);
    });
  });

  test("in the cavity at Re = 100 has the benchmark's strongest backflow", () => {
    const { u } = flowOf("cavity", { size: 32, lid: "tight", viscosity: 0.02, picard: 9, dropRows: 1 });
    expect(Math.min(...u.filter((_, node) => node % 33 === 16))).toBeCloseTo(-0.21393, 5);
  });
});

test("a tolerance ends the Picard steps early", () => {
  const entries = (options) => generate("cavity", { viscosity: 0.1, ...options }).K.values;
  expect(entries({ picard: 30, picardTolerance: 1e-5 })).toEqual(entries({ picard: 3 }));
});

test.each([
  [{ size: 7 }, /even number/],
  [{ size: 4, dropRows: 9 }, /only 9 pressure unknowns/],
  [{ size: 256, stretch: 2 }, /no width/],
  [{ size: 1e5 }, /smaller size/],
])("refuses %j", (options, message) => {
  expect(() => generate("cavity", options)).toThrow(message);
});
