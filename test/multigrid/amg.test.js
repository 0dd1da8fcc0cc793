import { describe, expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { distance, dot, norm } from "../support/dense.js";
import { applyPreconditioner } from "../support/engine.js";
import { csrFromRows, csrProduct, laplacian, randomVector, tiny, trueResidual } from "../support/systems.js";
import { blockDiagonal, mapRows, shuffled, transform } from "../support/transforms.js";

function steps(K, amg = {}, method = "cg") {
  const b = csrProduct(K, randomVector(K.rows));
  const { x, iterations } = solve(K, b, { method, preconditioner: { type: "amg", ...amg } });
  expect(trueResidual(K, x, b)).toBeLessThanOrEqual(1e-8);
  return iterations;
}

/** A plane truss on a grid, with diagonal bars and its left edge held: its near-null vectors are the rigid motions. */
function truss(columns, rows) {
  const position = (node) => [node % columns, Math.floor(node / columns)];
  const K = csrFromRows(2 * columns * rows, 2 * columns * rows, (i) => {
    const [node, axis] = [i >> 1, i & 1];
    const [x, y] = position(node);
    const entries = x === 0 ? [[i, 1]] : [];
    for (const d of [-1, 0, 1].flatMap((dx) => [-1, 0, 1].map((dy) => [dx, dy]))) {
      const [u, v] = [x + d[0], y + d[1]];
      if ((u === x && v === y) || u < 0 || v < 0 || u >= columns || v >= rows) continue;
      for (const other of [0, 1]) {
        const stiffness = (d[axis] * d[other]) / dot(d, d);
        entries.push([2 * node + other, stiffness], [2 * (v * columns + u) + other, -stiffness]);
      }
    }
    return entries;
  });
  const mode = (at) => Array.from({ length: K.rows }, (_, i) => at(...position(i >> 1))[i & 1]);
  return { K, modes: [mode(() => [1, 0]), mode(() => [0, 1]), mode((x, y) => [-y, x])] };
}

const VARIANTS = ["chebyshev", "jacobi", "gauss-seidel"].flatMap((smoother) =>
  ["V", "W"].flatMap((cycle) => ["double", "single"].map((precision) => ({ smoother, cycle, precision }))),
);

describe.each(VARIANTS)("$smoother, $cycle cycle, $precision", (variant) => {
  test("needs few steps on a Laplacian", () => {
    expect(steps(laplacian([61, 67]), variant)).toBeLessThanOrEqual(16);
  });

  test("is symmetric and positive", () => {
    const K = laplacian([33, 35]);
    const [u, v] = [1, 2].map((seed) => randomVector(K.rows, seed));
    const [Mu, Mv] = [u, v].map((r) => applyPreconditioner({ type: "amg", ...variant }, K, r));
    const rounding = variant.precision === "single" ? 1e-5 : 1e-12;
    expect(Math.abs(dot(u, Mv) - dot(v, Mu))).toBeLessThan(rounding * dot(u, Mu));
  });
});

test("the steps do not grow with the mesh", () => {
  const [coarse, fine] = [12, 36].map((side) => steps(laplacian([side, side, side]), { cycle: "W" }));
  expect(fine).toBeLessThanOrEqual(coarse + 2);
});

test("stiff islands in a soft medium do not get tied together", () => {
  const side = 120;
  const stiffness = (i) => ((i % side) % 7 > 1 && Math.floor(i / side) % 7 > 1 ? 1e5 : 1);
  const K = mapRows(laplacian([side, side]), (entries, i) => {
    const couplings = entries.filter(([j]) => j !== i).map(([j]) => [j, -Math.min(stiffness(i), stiffness(j))]);
    const wall = 4 - couplings.length;
    return [...couplings, [i, couplings.reduce((sum, [, a]) => sum - a, wall)]];
  });
  const b = new Float64Array(K.rows).fill(1);
  const options = { method: "cg", preconditioner: { type: "amg", cycle: "W" }, tolerance: 1e-6 };
  expect(solve(K, b, options).iterations).toBeLessThanOrEqual(20);
});

test("a lumped coarse matrix costs few steps in space, and changes nothing in the plane", () => {
  const lumped = { type: "amg", cycle: "W", coarseMatrix: "lumped" };
  const apply = (K, amg) => applyPreconditioner(amg, K, randomVector(K.rows));
  const [plane, space] = [laplacian([50, 50]), laplacian([30, 30, 30], { neumann: true })];
  expect(apply(plane, lumped)).toEqual(apply(plane, { type: "amg", cycle: "W" }));
  expect(apply(space, lumped)).not.toEqual(apply(space, { type: "amg", cycle: "W" }));
  expect(steps(space, lumped)).toBeLessThanOrEqual(steps(space, { cycle: "W" }) + 4);
});

test.each(["double", "single"])("a mesh in random order gets a symmetric cycle that is as good (%s)", (precision) => {
  const grid = blockDiagonal(laplacian([150, 150]), laplacian([5]));
  const [u, v] = [1, 2].map((seed) => randomVector(grid.rows, seed));
  const units = (i) => 1 + (i % 3) / 100;
  const { K } = transform({ K: grid, b: u }, { order: shuffled(grid.rows, 1), rowFactor: units, columnFactor: units });
  const [Mu, Mv] = [u, v].map((r) => applyPreconditioner({ type: "amg", precision }, K, r));
  expect(Math.abs(dot(u, Mv) - dot(v, Mu))).toBeLessThan(1e-5 * dot(u, Mu));
  expect(steps(K, { precision })).toBeLessThanOrEqual(2 * steps(grid, { precision }));
});

test("two set-ups give the same bits", () => {
  const [first, second] = [0, 1].map(() =>
    applyPreconditioner("amg", laplacian([1000]), new Float64Array(1000).fill(1)),
  );
  expect(second).toEqual(first);
});

describe.each([2, 3, 4])("%i copies of one matrix", (count) => {
  const L = laplacian([19, 23]);
  const copies = blockDiagonal(...Array.from({ length: count }, () => L));
  const r = randomVector(copies.rows);
  const oneByOne = Array.from({ length: count }, (_, c) => [
    ...applyPreconditioner("amg", L, r.subarray(c * L.rows, (c + 1) * L.rows)),
  ]).flat();

  test.each([false, true])("run in lanes as they would alone (interleaved: %s)", (interleaved) => {
    const order = Array.from(r, (_, i) => (interleaved ? (i % count) * L.rows + Math.floor(i / count) : i));
    const { K, b, restore } = transform({ K: copies, b: r }, { order });
    const z = restore(applyPreconditioner({ type: "amg", precision: "single" }, K, b));
    expect(distance(z, oneByOne)).toBeLessThan(0.02 * norm(oneByOne));
  });

  test("are not mistaken for copies when one entry differs", () => {
    const K = mapRows(copies, (entries, i) =>
      entries.map(([j, a]) => [j, i === j && i === copies.rows - 200 ? 1e4 : a]),
    );
    expect(steps(K, { precision: "single" })).toBeLessThanOrEqual(14);
  });
});

test("a singular matrix, also in several pieces and with empty rows", () => {
  const piece = laplacian([40, 41], { neumann: true });
  const empty = csrFromRows(2, 2, () => []);
  expect(steps(piece)).toBeLessThanOrEqual(14);
  expect(steps(blockDiagonal(piece, empty, laplacian([3], { neumann: true }), piece))).toBeLessThanOrEqual(14);
});

test("identity rows left by boundary conditions", () => {
  const fixed = (i) => i % 50 === 0;
  const L = laplacian([50, 50], { neumann: true });
  const K = mapRows(L, (entries, i) => (fixed(i) ? [[i, 1]] : entries.filter(([j]) => !fixed(j))));
  expect(steps(K)).toBeLessThanOrEqual(14);
  expect(
    steps(
      mapRows(L, (entries, i) => (fixed(i) ? [[i, 1]] : entries)),
      {},
      "gmres",
    ),
  ).toBeLessThanOrEqual(16);
});

test("mild convection, strong anisotropy, a negative matrix and extreme units", () => {
  const L = laplacian([50, 50]);
  const windy = mapRows(L, (entries, i) =>
    entries.map(([j, a]) => [j, a + (Math.abs(j - i) === 1 ? 0.1 * (j - i) : 0)]),
  );
  expect(steps(windy, {}, "gmres")).toBeLessThanOrEqual(16);
  const layered = mapRows(L, (entries, i) =>
    entries.map(([j, a]) => [j, j === i ? 2.002 : Math.abs(j - i) === 1 ? a : a / 1000]),
  );
  expect(steps(layered)).toBeLessThanOrEqual(16);
  for (const factor of [-1, 1e-100, 1e100]) {
    const K = { ...L, values: L.values.map((a) => factor * a) };
    expect(steps(K, { precision: "single" }, "gmres")).toBeLessThanOrEqual(14);
  }
});

test("rigid body modes keep the steps low for a slender structure", () => {
  const { K, modes } = truss(150, 12);
  const withModes = steps(K, { blockSize: 2, nearNullSpace: modes });
  expect(withModes).toBeLessThanOrEqual(20);
  expect(withModes).toBeLessThan(steps(K, { blockSize: 2 }));
  expect(steps(K, { blockSize: 2, nearNullSpace: [...modes, modes[0]] })).toBe(withModes);
});

test("bad input is named", () => {
  const L = laplacian([9]);
  const run = (K, amg) => () =>
    solve(
      K,
      Array.from({ length: K.rows ?? 3 }, () => 1),
      { preconditioner: { type: "amg", ...amg } },
    );
  expect(run(tiny.K)).toThrow(/row 2 of K has a zero diagonal.*"block"/);
  expect(run(L, { blockSize: 2 })).toThrow(/does not divide 9/);
  expect(run(L, { nearNullSpace: [[1, 2]] })).toThrow(/nearNullSpace\[0\] has 2 entries/);
});
