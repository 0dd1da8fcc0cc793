import { integer } from "../../method/parameters.ts";
import { readInner } from "../../solver/read-options.ts";
import { bisectCells } from "./bisect.ts";
import { requireMesh, requireRoomFor, type Mesh, type SimplexMesh } from "./mesh.ts";
import { EDGES } from "./topology.ts";

/** Four triangles similar to their parent, vertex for vertex. 3 + i is the midpoint opposite vertex i. */
const QUARTERS = [0, 5, 4, 5, 1, 3, 3, 4, 5, 4, 3, 2];

function quarterTriangles(mesh: SimplexMesh): SimplexMesh {
  const { cellCount, vertexCount, edges } = mesh;
  const vertices = new Float64Array(2 * (vertexCount + edges.count));
  vertices.set(mesh.vertices);
  const cells = new Int32Array(12 * cellCount);
  const nodes = new Int32Array(6);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let i = 0; i < 3; i++) nodes[i] = mesh.cells[3 * cell + i];
    for (let i = 0; i < 3; i++) {
      const from = nodes[EDGES[2][i][0]];
      const to = nodes[EDGES[2][i][1]];
      const midpoint = (nodes[3 + i] = vertexCount + edges.ofCell[3 * cell + i]);
      for (let a = 0; a < 2; a++) vertices[2 * midpoint + a] = (vertices[2 * from + a] + vertices[2 * to + a]) / 2;
    }
    for (let k = 0; k < 12; k++) cells[12 * cell + k] = nodes[QUARTERS[k]];
  }
  const parents = new Int32Array(4 * cellCount).map((_, cell) => cell >> 2);
  const tags = new Uint8Array(4 * cellCount).map((_, cell) => mesh.tags[cell >> 2]);
  return mesh.child(vertices, cells, tags, parents);
}

export function bisectAll(mesh: SimplexMesh): SimplexMesh {
  const all = new Int32Array(mesh.cellCount).map((_, cell) => cell);
  return bisectCells(mesh, all, { times: mesh.dimension });
}

/** Halves the mesh size, `times` over: a triangle becomes four similar ones, a tetrahedron eight by bisection. */
export function refine(mesh: Mesh, times: number = 1): Mesh {
  let current = requireMesh(mesh);
  integer("Refinements", 0).read(times, "times", readInner);
  requireRoomFor(current.cellCount * 2 ** (current.dimension * times));
  for (let k = 0; k < times; k++) current = current.dimension === 2 ? quarterTriangles(current) : bisectAll(current);
  return current;
}
