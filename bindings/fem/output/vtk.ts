import { describeValue } from "../../base/errors.ts";
import { isRecord } from "../../base/matrix.ts";
import { degreeOf, isContinuous, lagrangeSpace, locateNode, owners, type Space } from "../elements/space.ts";
import { Probe, asLagrange, componentsOf, requireField, type Field, type LagrangeField } from "../fields/field.ts";
import { invalidInput } from "../input.ts";
import { requireMesh, type Mesh } from "../mesh/mesh.ts";

/** By dimension and degree: linear, quadratic and Lagrange cells. */
const CELL_TYPES = { 2: [5, 22, 69], 3: [10, 24, 71] };
/** VTK lists the corners, then the nodes along these edges, then those in these triangles. */
// prettier-ignore
const EDGE_ORDER = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];
// prettier-ignore
const TRIANGLE_ORDER = [[0, 1, 3], [1, 2, 3], [0, 2, 3], [0, 1, 2]];

/** The element's nodes in VTK's order, for a cell whose vertices are taken as `corners`. */
function nodeOrder({ element: { degree, indices } }: Space, corners: number[]): number[] {
  // A node is the mean of `degree` corners.
  const repeat = (corner: number, times: number): number[] => Array.from({ length: times }, () => corner);
  const means = [
    ...corners.map((_, corner) => repeat(corner, degree)),
    ...EDGE_ORDER.flatMap(([a, b]) =>
      [1, 2].slice(0, degree - 1).map((k) => [...repeat(a, degree - k), ...repeat(b, k)]),
    ),
    ...(degree === 3 ? TRIANGLE_ORDER : []),
  ].filter((mean) => mean.every((corner) => corner < corners.length));
  return means.map((mean) =>
    indices.findIndex((index) => index.every((share, i) => share === mean.filter((k) => corners[k] === i).length)),
  );
}

function connectivity(space: Space): Int32Array {
  const { mesh, perCell, ofCell } = space;
  const { orientations } = mesh.geometry;
  const [kept, mirrored] = [
    [0, 1, 2, 3],
    [1, 0, 2, 3],
  ].map((order) => nodeOrder(space, order.slice(0, mesh.corners)));
  return ofCell.map((_, k) => {
    const order = orientations[Math.floor(k / perCell)] > 0 ? kept : mirrored;
    return ofCell[k - (k % perCell) + order[k % perCell]];
  });
}

function dataArray(name: string, components: number, values: Float64Array | Int32Array): string {
  const type = values instanceof Int32Array ? "Int32" : "Float64";
  const label = name.replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
  const attributes = `type="${type}" Name="${label}" NumberOfComponents="${components}" format="ascii"`;
  return `<DataArray ${attributes}>\n${values.join(" ")}\n</DataArray>`;
}

/** A field at the nodes of `space`. Plane vectors get a third component, without which ParaView draws no arrows. */
function fieldArray(name: string, field: LagrangeField, space: Space): string {
  const { mesh, element, size, perCell, ofCell } = space;
  const probe = new Probe(field);
  const table = probe.tabulate(element.nodes);
  const width = componentsOf(field) === 2 && mesh.dimension === 2 ? 3 : probe.components;
  const values = new Float64Array(size * width);
  const local = new Float64Array(perCell);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    for (let c = 0; c < probe.components; c++) {
      probe.add(1, cell, c, table, local.fill(0));
      for (let i = 0; i < perCell; i++) values[ofCell[cell * perCell + i] * width + c] = local[i];
    }
  }
  return dataArray(name, width, values);
}

/**
 * The text of a .vtu file, VTK's XML format for unstructured grids. The cells have the highest degree among the fields,
 * and have their own points if a field jumps, so nothing is lost. P0d fields become cell data.
 */
export function toVtk(mesh: Mesh, fields: Record<string, Field> = {}): string {
  const checked = requireMesh(mesh);
  if (!isRecord(fields)) throw invalidInput(`fields must be an object of named fields, not ${describeValue(fields)}.`);
  const named = Object.entries(fields).map(([name, given]) => {
    const field = asLagrange(requireField(given, `fields.${name}`));
    if (field.mesh !== mesh) throw invalidInput(`fields.${name} lives on another mesh. Move it here with transfer.`);
    return { name, field };
  });
  const onCells = named.filter(({ field }) => field.element === "P0d");
  const onPoints = named.filter(({ field }) => field.element !== "P0d");
  const degree = Math.max(1, ...onPoints.map(({ field }) => degreeOf(field.element)));
  const space = lagrangeSpace(
    checked,
    degree,
    onPoints.every(({ field }) => isContinuous(field.element)),
  );

  const points = new Float64Array(3 * space.size);
  owners(space).forEach((k, node) => locateNode(space, k, points.subarray(3 * node)));
  const perCell = (value: (cell: number) => number): Int32Array =>
    new Int32Array(mesh.cellCount).map((_, cell) => value(cell));
  return [
    '<?xml version="1.0"?>',
    '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian">',
    `<UnstructuredGrid><Piece NumberOfPoints="${space.size}" NumberOfCells="${mesh.cellCount}">`,
    `<Points>${dataArray("points", 3, points)}</Points>`,
    "<Cells>",
    dataArray("connectivity", 1, connectivity(space)),
    dataArray(
      "offsets",
      1,
      perCell((cell) => (cell + 1) * space.perCell),
    ),
    dataArray(
      "types",
      1,
      perCell(() => CELL_TYPES[mesh.dimension][degree - 1]),
    ),
    "</Cells>",
    "<PointData>",
    ...onPoints.map(({ name, field }) => fieldArray(name, field, space)),
    "</PointData>",
    "<CellData>",
    ...onCells.map(({ name, field }) => fieldArray(name, field, lagrangeSpace(checked, 0, false))),
    "</CellData>",
    "</Piece></UnstructuredGrid>",
    "</VTKFile>\n",
  ].join("\n");
}
