import { describe, expect, test } from "vitest";
import { quadrature } from "../../bindings/fem/elements/quadrature.ts";
import {
  bisect,
  evaluate,
  h1Error,
  interpolate,
  l2Error,
  refine,
  squareMesh,
  transfer,
} from "../../bindings/fem/index.ts";
import { crookedMesh, expectRefusal, polynomial } from "./support.js";

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));

test.each([
  [1, 9],
  [2, 0],
  [2, 5],
  [2, 17],
  [3, 7],
])("the rule in %i dimensions is exact for degree %i", (d, degree) => {
  const { weights, points } = quadrature(d, degree);
  for (let a = 0; a <= degree; a++) {
    const mean = weights.reduce(
      (sum, w, q) => sum + w * points[q * (d + 1)] ** a * points[q * (d + 1) + d] ** (degree - a),
      0,
    );
    expect(mean / ((factorial(d) * factorial(a) * factorial(degree - a)) / factorial(d + degree))).toBeCloseTo(1, 12);
  }
});

describe.each([2, 3])("in %i dimensions", (dimension) => {
  const mesh = crookedMesh(dimension);
  const finer = bisect(bisect(mesh, [0, 5], { times: 2 }), [1, 2, 9], { interiorNodes: true });
  const points = [0.03, 0.21, 0.47, 0.83].map((t) => [t, (2.3 * t) % 1, t * t].slice(0, dimension));

  test.each(["P1", "P2", "P3", "P0d", "P1d", "P2d"])("%s holds the polynomials of its degree", (element) => {
    const { value, gradient } = polynomial(dimension, Number(element[1]));
    const field = interpolate(mesh, element, value);
    expect(l2Error(field, value)).toBeLessThan(1e-14);
    expect(h1Error(field, gradient)).toBeLessThan(1e-13);
    expect(evaluate(field, points[1])[0]).toBeCloseTo(value(...points[1], 0), 13);
  });

  test("RT0 holds a + b x", () => {
    const flow = (x, y, z) => [1 + 2 * x, 2 * y - 3, 2 * z].slice(0, dimension);
    expect(l2Error(interpolate(mesh, "RT0", flow), flow)).toBeLessThan(1e-13);
  });

  test.each(["P1", "P2", "P3", "P0d", "P1d", "P2d", "RT0"])("transfer of %s changes no value", (element) => {
    const field = interpolate(mesh, element, (x, y, z) =>
      [Math.sin(9 * x + z), Math.exp(x * y), Math.cos(5 * z)].slice(0, dimension),
    );
    const moved = transfer(field, finer);
    expect(l2Error(moved)).toBeCloseTo(l2Error(field), 12);
    expect(h1Error(moved)).toBeCloseTo(h1Error(field), 11);
    for (const point of points)
      expect(evaluate(moved, point)).toEqual(evaluate(field, point).map((v) => expect.closeTo(v, 12)));
  });
});

test("norms have their known values", () => {
  const field = interpolate(squareMesh({ divisions: 2 }), "P2", (x, y) => [x * y, 1]);
  expect(l2Error(field)).toBeCloseTo(Math.sqrt(10 / 9), 14);
  expect(h1Error(field)).toBeCloseTo(Math.sqrt(2 / 3), 14);
  expect(l2Error(field, (x, y) => [x * y, 0], { weight: (x) => (x < 0.5 ? 1 : 7) })).toBeCloseTo(2, 14);
});

test("nodes on a side lie exactly on it", () => {
  const mesh = refine(squareMesh({ divisions: 3, from: 0.1, to: 0.7 }));
  const { values } = interpolate(mesh, "P3", (x) => Number(x === 0.7));
  expect(values.filter(Boolean)).toHaveLength(19);
});

test("bad fields and functions are named", () => {
  const mesh = squareMesh();
  const field = interpolate(mesh, "P1", 1);
  expectRefusal(() => interpolate(mesh, "P0", 1), "invalid-input", /Did you mean "P0d"|"P1"/);
  expectRefusal(() => interpolate(mesh, "P1", (x) => 1 / x), "invalid-input", /Infinity at \(0, 0\)/);
  expectRefusal(() => h1Error(field, () => [1]), "invalid-input", /array of 2/);
  expectRefusal(() => l2Error({ ...field, values: [1, 2, 3] }), "invalid-input", /has 3 entries/);
  expectRefusal(() => transfer(field, refine(squareMesh())), "invalid-input", /not made from/);
  expectRefusal(() => evaluate(field, [2, 0]), "invalid-input", /outside/);
});
