import { expect, test } from "vitest";
import { blocksOf, generate } from "../../bindings/problems/index.ts";
import { distance, multiply, norm, toDense, transpose } from "../support/dense.js";

test.each([
  [8, 464, 8.219219, 7.552802, 0.3015216, 528, 13.190906],
  [32, 7232, 33.51948, 15.123539, 0.0754362, 8256, 52.306787],
])("the mixed Poisson problem of size %i has its known counts and norms", (size, ...known) => {
  const problem = generate("rt0-poisson", { size });
  const { b, split, prolongations } = problem;
  const [A, P] = [blocksOf(problem).A.values, prolongations.at(-1).values];
  const ours = [A.length, norm(A), norm(b.slice(0, split)), norm(b.slice(split)), P.length, norm(P)];
  expect(ours).toEqual(known.map((value) => expect.closeTo(value, 5)));
  expect(prolongations).toHaveLength(Math.log2(size) - 1);
});

test.each(["flux", "normal"])("on a skewed mesh with %s unknowns the coarse matrix is ΠᵀKΠ", (dof) => {
  const [coarse, fine] = [2, 4].map((size) => generate("rt0-poisson", { size, centre: [0.7, 0.4], dof }));
  const P = toDense(fine.prolongations[0]);
  const galerkin = multiply(transpose(P), multiply(toDense(fine.K), P));
  expect(distance(galerkin.flat(), toDense(coarse.K).flat())).toBeLessThan(1e-13);
});

test("a centre that would fold the mesh is refused", () => {
  expect(() => generate("rt0-poisson", { centre: [0.9, 0.2] })).toThrow(/centre must be a point/);
});
