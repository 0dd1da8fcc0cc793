import type { CsrMatrix } from "../../base/matrix.ts";
import { fluxShape, sideNormal } from "../elements/raviart-thomas.ts";
import { numberingOf, owners, spaceOf, type ElementName, type Space } from "../elements/space.ts";
import { requireMesh, type Mesh, type SimplexMesh } from "../mesh/mesh.ts";
import { componentsOf, requireField, type CheckedField, type Field } from "./field.ts";

/** Weights below this are zeros that rounding has touched. */
const NEGLIGIBLE = 1e-13;
/** Refinement only takes midpoints, so barycentric coordinates within an ancestor are multiples of a power of ½. */
const DYADIC = 2 ** 32;

/** Writes what each shape function of the coarse cell `parent` gives to the fine coefficient at position k. */
type Weights = (k: number, parent: number, weights: Float64Array) => void;

/** Returns a function that gives the coordinates within `parent` of the `index`-th of `points` in a fine cell. */
function locatorIn(coarse: SimplexMesh, fine: SimplexMesh, points: Float64Array) {
  const { corners } = fine;
  const [corner, lambda] = [new Float64Array(corners), new Float64Array(corners)];
  return (cell: number, index: number, parent: number): Float64Array => {
    for (let j = 0; j < corners; j++) lambda[j] = 0;
    for (let i = 0; i < corners; i++) {
      const share = points[index * corners + i];
      if (share === 0) continue;
      coarse.barycentric(parent, fine.vertices, fine.cells[cell * corners + i], corner);
      for (let j = 0; j < corners; j++) lambda[j] += (share * Math.round(corner[j] * DYADIC)) / DYADIC;
    }
    return lambda;
  };
}

function nodalWeights(coarse: SimplexMesh, { mesh: fine, element, perCell }: Space): Weights {
  const locate = locatorIn(coarse, fine, element.nodes);
  return (k, parent, weights) => element.evaluate(locate(Math.floor(k / perCell), k % perCell, parent), weights);
}

function fluxWeights(coarse: SimplexMesh, fine: SimplexMesh): Weights {
  const { dimension: d, corners } = fine;
  const centres = new Float64Array(corners ** 2).map((_, entry) => (entry % (corners + 1) === 0 ? 0 : 1 / d));
  const position = new Float64Array(d);
  return (slot, parent, weights) => {
    fine.locate(fine.cellOf(slot), centres, slot % corners, position);
    for (let i = 0; i < corners; i++) {
      let flux = 0;
      for (let a = 0; a < d; a++)
        flux += fluxShape(coarse, parent * corners + i, position, a) * sideNormal(fine, slot, a);
      // The weight is a ratio of volumes between such points, over d.
      weights[i] = Math.round(flux * d * DYADIC) / (d * DYADIC);
    }
  };
}

/** The matrix that writes a function on `coarse` in the basis of its descendant `fine`. Rows are not sorted. */
export function embedding(coarse: SimplexMesh, fine: SimplexMesh, element: ElementName): CsrMatrix {
  const ancestors = fine.ancestorsIn(coarse);
  const { size: cols, perCell, ofCell } = numberingOf(coarse, element);
  const owner = owners(numberingOf(fine, element));
  const weigh = element === "RT0" ? fluxWeights(coarse, fine) : nodalWeights(coarse, spaceOf(fine, element));
  const rows = owner.length;
  const rowPtr = new Int32Array(rows + 1);
  const colIdx = new Int32Array(rows * perCell);
  const values = new Float64Array(rows * perCell);
  const weights = new Float64Array(perCell);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const parent = ancestors[Math.floor(owner[row] / perCell)];
    weigh(owner[row], parent, weights);
    for (let i = 0; i < perCell; i++) {
      if (Math.abs(weights[i]) < NEGLIGIBLE) continue;
      colIdx[count] = ofCell[parent * perCell + i];
      values[count++] = weights[i];
    }
    rowPtr[row + 1] = count;
  }
  return { rows, cols, rowPtr, colIdx: colIdx.subarray(0, count), values: values.subarray(0, count) };
}

export function transferField<F extends CheckedField>(field: F, mesh: SimplexMesh): F {
  const { rows, cols, rowPtr, colIdx, values: weights } = embedding(field.mesh, mesh, field.element);
  const components = componentsOf(field);
  const values = new Float64Array(components * rows);
  for (let c = 0; c < components; c++) {
    for (let row = 0; row < rows; row++) {
      for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++)
        values[c * rows + row] += weights[k] * field.values[c * cols + colIdx[k]];
    }
  }
  return { ...field, mesh, values };
}

/** The same function on a mesh that came from the field's by any number of refinements and bisections. */
export function transfer(field: Field, mesh: Mesh): Field {
  return transferField(requireField(field), requireMesh(mesh));
}
