import { spaceOf, type LagrangeName } from "../elements/space.ts";
import { Probe, type LagrangeField } from "../fields/field.ts";
import { cellSampler, meanSquare } from "../fields/samples.ts";
import { sampler, type ScalarData, type VectorData } from "../input.ts";
import type { SimplexMesh } from "../mesh/mesh.ts";
import { referenceProducts, ruleForData } from "../systems/forms.ts";

/** A load as polynomials on each cell, and the squared norm of what they leave of it. */
export interface ProjectedLoad {
  polynomials: LagrangeField;
  remainders: Float64Array;
}

/** Overwrites the rows of `rightSides` with M⁻¹ times them, by Gauss–Jordan elimination of a positive definite M. */
function eliminate(M: Float64Array, rightSides: Float64Array[]): void {
  const n = rightSides.length;
  for (let pivot = 0; pivot < n; pivot++) {
    for (let i = 0; i < n; i++) {
      const factor = i === pivot ? 0 : M[i * n + pivot] / M[pivot * n + pivot];
      for (let j = 0; j < n; j++) M[i * n + j] -= factor * M[pivot * n + j];
      rightSides[i] = rightSides[i].map((value, q) => value - factor * rightSides[pivot][q]);
    }
  }
  for (let i = 0; i < n; i++) rightSides[i] = rightSides[i].map((value) => value / M[i * n + i]);
}

/** The L² projection of a vector load on the polynomials of a degree, cell by cell. */
export function projectLoad(mesh: SimplexMesh, load: ScalarData | VectorData, degree: number): ProjectedLoad {
  const d = mesh.dimension;
  const name = `P${degree}d` as LagrangeName;
  const { element, size, perCell } = spaceOf(mesh, name);
  const polynomials = { mesh, element: name, values: new Float64Array(d * size) };
  if (load === 0) return { polynomials, remainders: new Float64Array(mesh.cellCount) };

  const rule = ruleForData(d, degree + 1);
  const table = element.values(rule.points);
  const duals = element.indices.map((_, i) => rule.weights.map((weight, q) => weight * table[q * perCell + i]));
  eliminate(referenceProducts(rule, table, table), duals);

  const sample = cellSampler(mesh, rule, sampler(load, d, "options.load"));
  const samples = new Float64Array(d * rule.count);
  const probe = new Probe(polynomials);
  const remainders = mesh.geometry.volumes.map((volume, cell) => {
    sample(cell, samples);
    for (let c = 0; c < d; c++) {
      for (let i = 0; i < perCell; i++) {
        let coefficient = 0;
        for (let q = 0; q < rule.count; q++) coefficient += duals[i][q] * samples[c * rule.count + q];
        polynomials.values[c * size + cell * perCell + i] = coefficient;
      }
      probe.add(-1, cell, c, table, samples, c * rule.count);
    }
    return volume * meanSquare(rule, samples);
  });
  return { polynomials, remainders };
}
