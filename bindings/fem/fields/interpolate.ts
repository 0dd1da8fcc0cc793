import { isList, type Numbers } from "../../base/matrix.ts";
import { pointsOnSide, quadrature } from "../elements/quadrature.ts";
import { sideNormal } from "../elements/raviart-thomas.ts";
import { locateNode, numberingOf, owners, spaceOf, type ElementName } from "../elements/space.ts";
import { finiteNumbers, invalidInput, sampler, type Sampler, type ScalarData, type VectorData } from "../input.ts";
import { requireMesh, type Mesh, type SimplexMesh } from "../mesh/mesh.ts";
import { SIDES } from "../mesh/topology.ts";
import { Probe, asLagrange, requireElement, requireField, type Field } from "./field.ts";

/** How far outside a cell, in barycentric coordinates, rounding may put one of its points. */
const ROUNDING = 1e-9;

/** Returns a function that gives the mean of each component over the side in a slot. */
export function sideMeans(mesh: SimplexMesh, sample: Sampler, components: number): (slot: number) => Float64Array {
  const rule = quadrature(mesh.dimension - 1, 5);
  const points = SIDES[mesh.dimension].map((side) => pointsOnSide(rule, side));
  const [position, value, mean] = [mesh.dimension, components, components].map((length) => new Float64Array(length));
  return (slot) => {
    mean.fill(0);
    for (let q = 0; q < rule.count; q++) {
      sample(mesh.locate(mesh.cellOf(slot), points[slot % mesh.corners], q, position), value, 0, 1);
      for (let c = 0; c < components; c++) mean[c] += rule.weights[q] * value[c];
    }
    return mean;
  };
}

function interpolateFluxes(mesh: SimplexMesh, given: ScalarData | VectorData): Float64Array {
  const meanOver = sideMeans(mesh, sampler(given, mesh.dimension, "The function"), mesh.dimension);
  return Float64Array.from(owners(numberingOf(mesh, "RT0")), (slot) =>
    meanOver(slot).reduce((flux, mean, axis) => flux + mean * sideNormal(mesh, slot, axis), 0),
  );
}

/** The field with the given values at its nodes or, for RT0, the given fluxes through its sides. */
export function interpolate(mesh: Mesh, element: ElementName, given: ScalarData | VectorData): Field {
  const checked = requireMesh(mesh);
  const name = requireElement(element);
  if (name === "RT0") return { mesh, element, values: interpolateFluxes(checked, given) };

  const space = spaceOf(checked, name);
  const position = new Float64Array(checked.dimension);
  const [x, y, z = 0] = locateNode(space, 0, position);
  const first = typeof given === "function" ? given(x, y, z) : given;
  const components = isList(first) ? Math.max(first.length, 1) : 1;
  const sample = sampler(given, components, "The function");
  const values = new Float64Array(components * space.size);
  owners(space).forEach((k, node) => sample(locateNode(space, k, position), values, node, space.size));
  return { mesh, element, values };
}

/** The components of a field at a point. It searches through all cells. */
export function evaluate(field: Field, point: Numbers): number[] {
  const probe = new Probe(asLagrange(requireField(field)));
  const { mesh } = probe.space;
  const position = finiteNumbers(point, "point", mesh.dimension);
  const lambda = new Float64Array(mesh.corners);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    if (mesh.barycentric(cell, position, 0, lambda).some((share) => share < -ROUNDING)) continue;
    const value = new Float64Array(probe.components);
    for (let c = 0; c < value.length; c++) probe.add(1, cell, c, probe.tabulate(lambda), value, c);
    return [...value];
  }
  throw invalidInput(`The point (${position.join(", ")}) lies outside the mesh.`);
}
