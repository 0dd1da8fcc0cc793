import { assembleStokes, h1Error, l2Error } from "../../../bindings/fem/index.ts";
import { multilevelUzawa } from "../../../bindings/index.ts";
import { nested, unionJack, waves } from "../../multilevel/hierarchies.js";
import { cached } from "../harness.js";

const FIRST_LEVEL = 4;
const PRESSURES = {
  M1: { pressure: "P0d" },
  M2: { pressure: "P0d" },
  M3: { pressure: "P1" },
  M4: { pressure: "P1", lumped: true },
};

// The four children of cell c are 4c … 4c + 3.
const parentOf = (cell) => cell >> 2;
const sumsOverSiblings = (values) =>
  Float64Array.from({ length: values.length / 4 }, (_, c) => values.subarray(4 * c, 4 * c + 4).reduce((a, b) => a + b));
const copiedToChildren = (values) =>
  Float64Array.from({ length: 4 * values.length }, (_, cell) => values[parentOf(cell)]);
const averaged = (values) => copiedToChildren(sumsOverSiblings(values)).map((sum) => sum / 4);

/** A matrix of triplets, from those that `entriesFor(row, col, value)` lists for each entry of a CSR matrix. */
function remapped({ rowPtr, colIdx, values }, rows, cols, entriesFor) {
  const entries = [...rowPtr.keys()].flatMap((row) =>
    [...colIdx.subarray(rowPtr[row], rowPtr[row + 1] ?? 0)].flatMap((col, k) =>
      entriesFor(row, col, values[rowPtr[row] + k]),
    ),
  );
  const [rowIdx, colIdxOut, valuesOut] = [0, 1, 2].map((part) => entries.map((entry) => entry[part]));
  return { rows, cols, rowIdx, colIdx: colIdxOut, values: valuesOut };
}

/** The stable pair: one pressure for each cell of the mesh before. */
function withParentPressure({ A, B, W, f, g }) {
  const m = B.rows / 4;
  return {
    A,
    f,
    B: remapped(B, m, B.cols, (row, col, value) => [[parentOf(row), col, value]]),
    W: remapped(W, m, m, (row, col, value) => [[parentOf(row), parentOf(col), value]]),
    g: sumsOverSiblings(g),
  };
}

/** The g of P1 pressures for a divergence that was first replaced by its cell means. */
function cellMeanData(mesh, data) {
  const integrals = assembleStokes(mesh, { ...data, pressure: "P0d" }).g;
  const g = new Float64Array(mesh.vertexCount);
  mesh.cells.forEach((vertex, slot) => (g[vertex] += integrals[Math.floor(slot / 3)] / 3));
  return g;
}

function hierarchy({ space, data: kind, lastLevel }) {
  const [coarser, ...meshes] = nested(unionJack(FIRST_LEVEL - 2), lastLevel - FIRST_LEVEL + 2);
  const data = { velocity: "P1", load: waves.load, divergence: waves.divergence };
  const systems = meshes.map((mesh) => assembleStokes(mesh, { ...data, ...PRESSURES[space] }));
  const [, ...prolongations] = systems[0].prolongations([coarser, ...meshes]);
  if (kind === "cell-mean") systems.forEach((system, k) => (system.g = cellMeanData(meshes[k], data)));
  if (space !== "M2") return { finest: systems.at(-1), levels: systems, prolongations };
  const duals = systems[0].prolongations([coarser, ...meshes]).map(({ dual }) => dual);
  return {
    finest: systems.at(-1),
    levels: systems.map(withParentPressure),
    prolongations: prolongations.map(({ primal }, k) => ({ primal, dual: duals[k] })),
  };
}

/** The paper's second table averages y over siblings before prolonging it, and δy in the test against R0. */
function averagingQuirk(prolongations, { R0 }) {
  const [iterates, start] = [[], (level) => (level === 0 ? undefined : copiedToChildren(averaged(iterates.at(-2))))];
  return {
    prolongations: prolongations.map(({ primal, dual }) => ({
      primal,
      dual: remapped(dual, dual.rows, dual.cols, (row, col) =>
        [0, 1, 2, 3].map((k) => [row, 4 * parentOf(col) + k, 0.25]),
      ),
    })),
    R0: Number.MAX_VALUE,
    leave({ level, step, primalChange, dual }) {
      const y = dual();
      if (step === 1) iterates.push(start(level) ?? y.map(() => 0));
      const [earlier, later] = iterates.slice(-2);
      iterates.push(y);
      if (step === 1) return false;
      const change = averaged(later.map((value, i) => value - earlier[i]));
      return Math.sqrt(change.reduce((sum, value) => sum + value ** 2, 0) / y.length) >= R0 * primalChange;
    },
  };
}

function run({ problem, method, params }) {
  const { finest, levels, prolongations } = cached(["waves", problem], () => hierarchy(problem));
  const { averaged: quirky, maxPerLevel, r0, ...rest } = params;
  const settings = { method, ...rest, ...(r0 && { r0 }), maxSteps: maxPerLevel, tolerance: 0 };
  const { prolongations: changed = prolongations, ...quirk } = quirky ? averagingQuirk(prolongations, params) : {};
  const result = multilevelUzawa(levels, changed, { ...settings, ...quirk });
  const dual = quirky ? averaged(result.dual) : problem.space === "M2" ? copiedToChildren(result.dual) : result.dual;
  const { velocity, pressure } = finest.fields({ primal: result.primal, dual });
  return {
    "steps-on-last-level": result.levels.at(-1).steps,
    "velocity-h1-seminorm": h1Error(velocity, waves.gradient),
    "pressure-l2": l2Error(pressure, waves.pressure),
  };
}

export default {
  rows: "bacuta-shu",
  quick: ({ problem, table }) => problem.lastLevel === FIRST_LEVEL && [1, 9].includes(table),
  replay: (row) => cached([row.problem, row.method, row.params], () => run(row))[row.measure],
};
