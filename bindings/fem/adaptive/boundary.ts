import { pointsOnSide, quadrature } from "../elements/quadrature.ts";
import { sideNormal } from "../elements/raviart-thomas.ts";
import { degreeOf } from "../elements/space.ts";
import { Probe, type LagrangeField } from "../fields/field.ts";
import { cellSampler, meanSquare } from "../fields/samples.ts";
import { sampler, type ScalarData, type VectorData } from "../input.ts";
import { SIDES } from "../mesh/topology.ts";

/**
 * Σ ‖boundary − U‖² / h over the boundary sides of each cell: what interpolation has lost of the boundary values. The
 * residual estimators cannot see that, and would take a mesh whose nodes all miss an inlet for perfect.
 */
export function boundaryMisfit(velocity: LagrangeField, boundary: ScalarData | VectorData): Float64Array {
  const { mesh } = velocity;
  const { dimension: d, corners } = mesh;
  const squares = new Float64Array(mesh.cellCount);
  if (typeof boundary !== "function") return squares;

  const rule = quadrature(d - 1, 2 * degreeOf(velocity.element) + (d === 2 ? 9 : 3));
  const probe = new Probe(velocity);
  const sides = SIDES[d].map((side) => {
    const points = pointsOnSide(rule, side);
    const sample = cellSampler(mesh, { ...rule, points }, sampler(boundary, d, "options.boundary"));
    return { sample, table: probe.tabulate(points) };
  });
  const misfit = new Float64Array(d * rule.count);
  for (const slot of mesh.boundary()) {
    const cell = mesh.cellOf(slot);
    const { sample, table } = sides[slot % corners];
    sample(cell, misfit);
    for (let c = 0; c < d; c++) probe.add(-1, cell, c, table, misfit, c * rule.count);
    const measure = Math.hypot(...Array.from({ length: d }, (_, axis) => sideNormal(mesh, slot, axis)));
    squares[cell] += (measure * meanSquare(rule, misfit)) / mesh.geometry.diameters[cell];
  }
  return squares;
}
