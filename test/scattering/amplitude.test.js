import { describe, expect, test } from "vitest";
import { NotConvergedError, scatteringAmplitude } from "../../bindings/index.ts";
import { generate } from "../../bindings/problems/index.ts";
import { PAIR_METHODS } from "../../bindings/scattering/methods.ts";
import { apply, identity, inverse, toDense, transpose } from "../support/dense.js";
import { trueResidual } from "../support/systems.js";

const { K: F, b: c, adjoint: d } = generate("convection-diffusion-forward-adjoint");
const dense = toDense(F);
const unit = (k) => c.map((_, i) => Number(i === k));

describe.each(Object.keys(PAIR_METHODS))("%s", (method) => {
  test("solves both systems with no parameters, and its plan repeats the run", () => {
    const { amplitude, x, y, plan } = scatteringAmplitude(F, c, d, { method });
    expect(amplitude).toBeCloseTo(76.9652698587922, 10);
    expect(trueResidual(F, x, c)).toBeLessThanOrEqual(1e-8);
    expect(trueResidual(transpose(dense), y, d)).toBeLessThanOrEqual(1e-8);
    expect(scatteringAmplitude(F, c, d, plan).y).toEqual(y);
  });

  test("gives an entry of the inverse, although dᵀc = 0", () => {
    expect(scatteringAmplitude(F, unit(3), unit(47), { method }).amplitude).toBeCloseTo(inverse(dense)[47][3], 10);
  });

  test("takes a zero right side, and a space that ends at once", () => {
    const { amplitude, x, y } = scatteringAmplitude(identity(2, 2), [0, 0], [2, 4], { method });
    expect([amplitude, ...x, ...y]).toEqual([0, 0, 0, expect.closeTo(1, 7), expect.closeTo(2, 7)]);
  });

  test("does not call a singular system solved", () => {
    const singular = [
      [1, 1],
      [1, 1],
    ];
    const { converged, x, y } = scatteringAmplitude(singular, [2, 3], [1, 0], { method, onFailure: "return" });
    expect([converged, [...x, ...y].every(Number.isFinite)]).toEqual([false, true]);
  });
});

test("a matrix-free F gets QMR", () => {
  const by = (M) => (input, output) => output.set(apply(M, input));
  const free = { rows: F.rows, cols: F.cols, apply: by(dense), applyTransposed: by(transpose(dense)) };
  const { amplitude, plan } = scatteringAmplitude(free, c, d);
  expect([amplitude, plan.method.type]).toEqual([expect.closeTo(76.9652698587922, 10), "qmr"]);
  expect(() => scatteringAmplitude({ ...free, applyTransposed: undefined }, c, d)).toThrow(/applyTransposed/);
});

test("an empty system has the amplitude zero", () => {
  expect(scatteringAmplitude([], [], [])).toMatchObject({ amplitude: 0, converged: true });
});

test("failure and bad input are errors", () => {
  expect(() => scatteringAmplitude(F, c, d, { method: "qmr", maxIterations: 3 })).toThrow(NotConvergedError);
  expect(() => scatteringAmplitude(F, c, [1])).toThrow(/^d /);
  expect(() => scatteringAmplitude([[1, 2]], [1], [1])).toThrow(/must be square/);
  expect(() => scatteringAmplitude(F, c, d, { method: "nspgc" })).toThrow(/Did you mean "nspcg"/);
  expect(() => scatteringAmplitude(F, c, d, { method: { type: "nspcg", gama: 1 } })).toThrow(/Did you mean "gamma"/);
});
