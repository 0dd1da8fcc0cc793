import { describe, expect, it } from "vitest";
import { solve } from "../../bindings/index.ts";
import { blocksOf, generate, listProblems, sampleFlow } from "../../bindings/problems/index.ts";
import { join, norm, scale, toDense, transpose } from "../support/dense.js";
import { csrProduct, trueResidual } from "../support/systems.js";

describe.each(listProblems())("$name", ({ name, parameters }) => {
  it("is plain data with sorted rows, from the defaults alone", () => {
    expect(parameters.find((parameter) => parameter.name === "size").default).toBeGreaterThan(0);
    const { K, b, exact } = structuredClone(generate(name));
    expect([K.cols, b.length, K.rowPtr[K.rows]]).toEqual([K.rows, K.rows, K.values.length]);
    const starts = new Set(K.rowPtr);
    expect(K.colIdx.every((j, k) => j < K.cols && (starts.has(k) || j > K.colIdx[k - 1]))).toBe(true);
    expect(K.values.every(Number.isFinite) && norm(b) > 0).toBe(true);
    if (exact) expect(trueResidual(K, exact, b)).toBeLessThan(1e-10);
  });

  it("refuses a size that cannot fit", () => {
    expect(() => generate(name, { size: 2 ** 30 })).toThrow(/size/);
  });
});

describe("the lid-driven cavity", () => {
  it.each([2, 3])("is symmetric in %i dimensions, with the constant pressure as a null vector", (dimension) => {
    const { K, split } = generate("stokes", { size: 3, dimension });
    expect([split, K.rows - split]).toEqual([dimension * 2 * 3 ** (dimension - 1), 3 ** dimension]);
    expect(toDense(K)).toEqual(transpose(toDense(K)));
    expect(norm(csrProduct(K, new Float64Array(K.rows).fill(1, split)))).toBe(0);
  });

  it("has the known speed of about −0.205 at its centre", () => {
    const { K, b, flow } = generate("stokes", { size: 15 });
    const { x } = solve(K, b, { method: { type: "gmres", restart: 700 } });
    const { u, v } = sampleFlow(flow, x);
    expect([flow.x[7], flow.y[7]]).toEqual([0.5, 0.5]);
    expect(u[7 * 15 + 7]).toBeCloseTo(-0.205, 1.8);
    expect(v[7 * 15 + 7]).toBeCloseTo(0, 6);
  });
});

it("gives the blocks of K", () => {
  const problem = generate("kron-stokes", { size: 3, C: "identity" });
  const [A, B, C] = Object.values(blocksOf(problem)).map(toDense);
  expect(C[0][0]).toBe(1);
  expect(
    join(A, transpose(B), B, scale(-1, C))
      .flat()
      .map((entry) => entry + 0),
  ).toEqual(toDense(problem.K).flat());
});

it("matches the norms of an independent kron-two-diagonal", () => {
  const { A, B } = blocksOf(generate("kron-two-diagonal", { size: 8 }));
  expect([A.values.length, B.values.length]).toEqual([656, 240]);
  expect(norm(A.values)).toBeCloseTo(4047.00808, 4);
  expect(norm(B.values)).toBeCloseTo(139.4274, 4);
});

it("names what is wrong with a request", () => {
  expect(() => generate("stoks")).toThrow('Did you mean "stokes"?');
  expect(() => generate("stokes", { sise: 4 })).toThrow('Did you mean "size"?');
  expect(() => generate("stokes", { size: 1.5 })).toThrow("stokes.size must be a whole number");
});
