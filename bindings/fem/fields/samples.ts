import { isList, type Numbers } from "../../base/matrix.ts";
import type { Rule } from "../elements/quadrature.ts";
import { finiteNumbers, invalidInput, sampler, type Sampler, type ScalarData } from "../input.ts";
import type { SimplexMesh } from "../mesh/mesh.ts";

/** A positive number on each cell: a constant, a function that is read at the centroid, or one entry per cell. */
export type CellData = ScalarData | Numbers;

/** Writes component c at point q of the rule in a cell to output[c · rule.count + q]. */
export type CellSampler = (cell: number, output: Float64Array) => void;

export function cellSampler(mesh: SimplexMesh, { count, points }: Rule, sample: Sampler): CellSampler {
  const position = new Float64Array(mesh.dimension);
  return (cell, output) => {
    for (let q = 0; q < count; q++) sample(mesh.locate(cell, points, q, position), output, q, count);
  };
}

/** Σ_c Σ_q w_q samples[c · count + q]²: the mean of |·|² over a cell. */
export function meanSquare({ count, weights }: Rule, samples: Float64Array): number {
  let sum = 0;
  for (let start = 0; start < samples.length; start += count) {
    for (let q = 0; q < count; q++) sum += weights[q] * samples[start + q] * samples[start + q];
  }
  return sum;
}

export function cellValues(mesh: SimplexMesh, given: CellData, name: string): Float64Array {
  const values = isList(given) ? finiteNumbers(given, name, mesh.cellCount) : new Float64Array(mesh.cellCount);
  if (!isList(given)) {
    const sample = sampler(given, 1, name);
    const centroid = new Float64Array(mesh.corners).fill(1 / mesh.corners);
    const position = new Float64Array(mesh.dimension);
    for (let cell = 0; cell < values.length; cell++) sample(mesh.locate(cell, centroid, 0, position), values, cell, 0);
  }
  const bad = values.findIndex((value) => value <= 0);
  if (bad >= 0) throw invalidInput(`${name} is ${values[bad]} in cell ${bad}; it must be positive.`);
  return values;
}
