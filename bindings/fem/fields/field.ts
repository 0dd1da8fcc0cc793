import { describeValue } from "../../base/errors.ts";
import { isList, isRecord } from "../../base/matrix.ts";
import { suggest } from "../../base/suggest.ts";
import { fluxShape } from "../elements/raviart-thomas.ts";
import { ELEMENTS, numberingOf, spaceOf } from "../elements/space.ts";
import type { ElementName, LagrangeName, Space } from "../elements/space.ts";
import { finiteNumbers, invalidInput } from "../input.ts";
import { requireMesh, type Mesh, type SimplexMesh } from "../mesh/mesh.ts";

/** A finite-element function. */
export interface Field {
  readonly mesh: Mesh;
  readonly element: ElementName;
  /**
   * All coefficients of the first component, then those of the second, and so on. P1 has one for each vertex, P0d one
   * for each cell, and RT0, which is a vector by itself, one flux for each side.
   */
  readonly values: Float64Array;
}

export interface CheckedField extends Field {
  readonly mesh: SimplexMesh;
}

export interface LagrangeField extends CheckedField {
  readonly element: LagrangeName;
}

export function requireElement(name: unknown): ElementName {
  if (ELEMENTS.includes(name as ElementName)) return name as ElementName;
  throw invalidInput(`There is no element ${describeValue(name)}. ${suggest(String(name), ELEMENTS)}`);
}

export function requireField(field: unknown, name: string = "field"): CheckedField {
  if (!isRecord(field) || !isList(field.values)) {
    throw invalidInput(`${name} must be a field, { mesh, element, values }, not ${describeValue(field)}.`);
  }
  const mesh = requireMesh(field.mesh, `${name}.mesh`);
  const element = requireElement(field.element);
  const values = finiteNumbers(field.values, `${name}.values`);
  const { size } = numberingOf(mesh, element);
  if (values.length === 0 || values.length % size !== 0 || (element === "RT0" && values.length > size)) {
    throw invalidInput(
      `${name}.values has ${values.length} entries; a component of ${element} on this mesh has ${size}.`,
    );
  }
  return { mesh, element, values };
}

export function componentsOf({ mesh, element, values }: CheckedField): number {
  return values.length / numberingOf(mesh, element).size;
}

/** The same function in Lagrange form: RT0 lies within the vectors of P1d. */
export function asLagrange({ mesh, element, values }: CheckedField): LagrangeField {
  if (element !== "RT0") return { mesh, element, values };
  const { dimension: d, corners, cells, vertices, sides } = mesh;
  const vectors = new Float64Array(cells.length * d);
  const position = new Float64Array(d);
  for (let node = 0; node < cells.length; node++) {
    for (let a = 0; a < d; a++) position[a] = vertices[cells[node] * d + a];
    for (let i = 0, slot = node - (node % corners); i < corners; i++, slot++) {
      const flux = values[sides.ofCell[slot]];
      for (let a = 0; a < d; a++) vectors[a * cells.length + node] += flux * fluxShape(mesh, slot, position, a);
    }
  }
  return { mesh, element: "P1d", values: vectors };
}

/** Evaluates a field in one cell after another. */
export class Probe {
  readonly space: Space;
  readonly components: number;
  private readonly values: Float64Array;
  private readonly local: Float64Array;

  constructor(field: LagrangeField) {
    this.space = spaceOf(field.mesh, field.element);
    this.components = componentsOf(field);
    this.values = field.values;
    this.local = new Float64Array(this.space.perCell);
  }

  /** The table that `add` takes for these barycentric points. */
  tabulate(points: Float64Array): Float64Array {
    return this.space.element.values(points);
  }

  /** output[offset + q] += factor · (one component at point q of the table) */
  add(factor: number, cell: number, component: number, table: Float64Array, output: Float64Array, offset = 0): void {
    const { values, local } = this;
    const { size, perCell, ofCell } = this.space;
    for (let i = 0; i < perCell; i++) local[i] = factor * values[component * size + ofCell[cell * perCell + i]];
    for (let entry = 0, q = offset; entry < table.length; q++) {
      let sum = 0;
      for (let i = 0; i < perCell; i++) sum += table[entry++] * local[i];
      output[q] += sum;
    }
  }
}
