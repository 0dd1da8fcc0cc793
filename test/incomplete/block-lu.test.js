import { describe, expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { blocksOf, generate } from "../../bindings/problems/index.ts";
import { add, apply, distance, identity, inverse, join, multiply } from "../support/dense.js";
import { norm, scale, toDense, transpose, zeros } from "../support/dense.js";
import { applyPreconditioner } from "../support/engine.js";
import { randomStream, randomVector, trueResidual } from "../support/systems.js";
import * as twins from "./twins.js";

/** Difference Stokes blocks with random entries; the general ones have an unsymmetric A, Bt ≠ Bᵀ and C ≠ 0. */
function blocks(general) {
  const next = randomStream(5);
  const vary = (M) => M.map((row) => row.map((value) => value * (0.9 + 0.2 * next())));
  const [A, B] = Object.values(blocksOf(generate("kron-stokes", { size: 4 }))).map((M) => vary(toDense(M)));
  if (general) return { A, B, Bt: vary(transpose(B)), C: identity(B.length, 0.3) };
  return { A: scale(0.5, add(A, transpose(A))), B, Bt: transpose(B), C: zeros(B.length, B.length) };
}

/** M = L U with a unit L. */
function factorsOf(M) {
  const [L, U] = [identity(M.length), M.map((row) => [...row])];
  for (let k = 0; k < M.length; k++) {
    for (let i = k + 1; i < M.length; i++) {
      L[i][k] = U[i][k] / U[k][k];
      U[i] = U[i].map((value, j) => (j <= k ? 0 : value - L[i][k] * U[k][j]));
    }
  }
  return { L, U };
}

/** X ≈ L⁻¹G by rows, with the levels of L from the ILU of A. */
function forward(L, A, G, { level = Infinity, fill = Infinity, drop = 0 }) {
  const [X, levels, levelsOfL] = [[], [], twins.fillLevels(A, level)];
  for (const [i, given] of G.entries()) {
    const through = (j) => levels.map((above, k) => levelsOfL[i][k] + above[j] + 1);
    const own = given.map((value, j) => (value === 0 ? Math.min(...through(j)) : 0));
    const row = given.map((value, j) => X.reduce((rest, above, k) => rest - L[i][k] * above[j], value));
    twins.keepLargest(row, [...row.keys()], fill);
    X.push(row.map((value, j) => (own[j] > level || Math.abs(value) <= drop * norm(given) ? 0 : value / L[i][i])));
    levels.push(own.map((value) => (value > level ? Infinity : value)));
  }
  return X;
}

function product({ A, B, Bt }, Ahat, schur) {
  if (schur.type === "gram") return multiply(B, Bt);
  if (schur.type === "sparse")
    return multiply(
      B,
      Bt.map((row, i) => row.map((value) => value / A[i][i])),
    );
  const { L, U } = factorsOf(Ahat);
  return multiply(transpose(forward(transpose(U), transpose(A), transpose(B), schur)), forward(L, A, Bt, schur));
}

function expectInverse({ A, B, Bt, C }, options, Ahat, Shat) {
  const r = randomVector(A.length + B.length);
  const P = join(Ahat, Bt, B, add(multiply(B, multiply(inverse(Ahat), Bt)), Shat, -1));
  const z = applyPreconditioner({ type: "block-lu", ...options }, join(A, Bt, B, scale(-1, C)), r, A.length);
  expect(distance(apply(P, z), r)).toBeLessThan(1e-10);
}

describe.each([
  ["symmetric", blocks(false), "ic", "ict", twins.ict],
  ["general", blocks(true), "ilu", "ilut", twins.ilut],
])("P (P⁻¹r) = r for %s blocks", (_, system, byPattern, bySize, twin) => {
  const { A, B, Bt, C } = system;

  test.each([
    { type: "gram" },
    { type: "sparse" },
    { level: 0 },
    { level: 1 },
    { level: 2 },
    { fill: 3 },
    { drop: 0.1 },
  ])("with %o", (schur) => {
    const Ahat = twins.ilu(A, { level: 1 });
    const Shat = twin(add(C, product(system, Ahat, schur)), { fill: 4 });
    const options = { a: { type: byPattern, level: 1 }, schur: { ...schur, solver: { type: bySize, fill: 4 } } };
    expectInverse(system, options, Ahat, Shat);
  });

  test("with X from another factorization than Â", () => {
    const diagonal = A.map((row, i) => row.map((value, j) => (i === j ? value : 0)));
    const schur = { from: { type: bySize, fill: 2 }, fill: 5, solver: "direct" };
    expectInverse(system, { a: "jacobi", schur }, diagonal, add(C, product(system, twin(A, { fill: 2 }), schur)));
  });

  test.each([{ drop: 0 }, { level: 99 }])("is K itself when reordered factors drop nothing: %o", (keep) => {
    const complete = { type: bySize, drop: 0, ordering: "rcm" };
    const S = add(C, multiply(B, multiply(inverse(A), Bt)));
    expectInverse(system, { a: complete, schur: { ...keep, solver: complete } }, A, S);
  });
});

test.each([
  [99, 99],
  [6, 3],
  [3, 0],
])("an incomplete QR of X keeps %i and %i entries", (qFill, rFill) => {
  const system = blocks(false);
  const { A, B } = system;
  const [Q, Rt] = [[], []];
  for (const x of B.map((row) => row.map((value, j) => value / Math.sqrt(A[j][j])))) {
    const r = apply(Q, x);
    twins.keepLargest(r, [...r.keys()], rFill);
    const q = x.map((value, i) => r.reduce((rest, coefficient, k) => rest - coefficient * Q[k][i], value));
    twins.keepLargest(q, [...q.keys()], qFill);
    Rt.push(B.map((_, k) => [...r, norm(q)][k] ?? 0));
    Q.push(q.map((value) => value / norm(q)));
  }
  expectInverse(system, { a: "direct", schur: { type: "sparse", qFill, rFill } }, A, multiply(Rt, transpose(Rt)));
});

describe.each([{ preconditioner: "block-lu" }, { method: "condensation" }])("%o", (options) => {
  test.each([
    ["mini-lshape", { size: 8 }],
    ["mini-lshape", { size: 8, wind: 10 }],
    ["kron-stokes", { C: "laplacian" }],
    ["kron-stokes-singular", { size: 8 }],
    ["stokes", { size: 12 }],
  ])("solves %s %o by default, and its plan repeats the run", (name, parameters) => {
    const { K, b, split } = generate(name, parameters);
    const { x, plan, iterations } = solve(K, b, { ...options, split });
    expect(trueResidual(K, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeLessThan(40);
    expect(solve(K, b, plan).x).toEqual(x);
  });
});

test.each([
  [{ level: 1, fill: 5 }, "either level, or fill and drop"],
  [{ type: "gram", fill: 5 }, 'schur.fill belongs to the type "factored"'],
  [{ from: "jacobi" }, "schur.from must be"],
  [{ from: "ic" }, 'A is not symmetric. Try "ilu"'],
  [{ qFill: 9, solver: "ict" }, "either solver, or qFill and rFill"],
  [{ qFill: 9 }, "K is not symmetric"],
])("schur: %o is refused", (schur, message) => {
  const { K, b } = generate("mini-lshape", { size: 2, wind: 1 });
  expect(() => solve(K, b, { preconditioner: { type: "block-lu", schur } })).toThrow(message);
});

test.each([
  [8, [546, 112, 3106, 1734], [6.311645, 0.80039527]],
  [16, [2242, 416, 14210, 7302], [3.512607, 0.82440119]],
])("mini-lshape of size %i matches an independent assembly", (size, counts, norms) => {
  const { A, B } = blocksOf(generate("mini-lshape", { size }));
  expect([A.rows, B.rows, A.values.length, B.values.length]).toEqual(counts);
  expect(distance([norm(A.values), norm(B.values)], norms)).toBeLessThan(1e-6);
});
