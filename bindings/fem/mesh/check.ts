import { invalidInput } from "../input.ts";
import type { SimplexMesh } from "./mesh.ts";
import { PointTree } from "./point-tree.ts";

/** A cell whose height is below this share of its diameter is flat. */
const FLAT = 1e-12;
/** How far outside a cell, in barycentric coordinates, a point still touches it. */
const TOUCHING = 1e-7;

function verticesOf({ cells, corners }: SimplexMesh, cell: number): Int32Array {
  return cells.subarray(cell * corners, (cell + 1) * corners);
}

function sideOf(mesh: SimplexMesh, slot: number): Int32Array {
  return verticesOf(mesh, mesh.cellOf(slot)).filter((_, i) => i !== slot % mesh.corners);
}

function requireSolidCells(mesh: SimplexMesh): void {
  const { dimension: d, corners, cellCount } = mesh;
  const { gradients, diameters } = mesh.geometry;
  for (let cell = 0; cell < cellCount; cell++) {
    for (let k = cell * corners * d; k < (cell + 1) * corners * d; k++) {
      // A barycentric gradient is the reciprocal of a height.
      if (Math.abs(gradients[k]) * diameters[cell] * FLAT < 1) continue;
      const shape = d === 2 ? "on one line" : "in one plane";
      throw invalidInput(`Cell ${cell} is degenerate: its vertices ${verticesOf(mesh, cell).join(", ")} lie ${shape}.`);
    }
  }
}

function requireUsedVertices({ cells, vertexCount }: SimplexMesh): void {
  const used = new Uint8Array(vertexCount);
  for (const vertex of cells) used[vertex] = 1;
  const unused = used.indexOf(0);
  if (unused >= 0) throw invalidInput(`Vertex ${unused} belongs to no cell. Remove it; vertices count from 0.`);
}

/** Each side has at most two cells, and they lie on either side of it. */
function requireOpposedNeighbours(mesh: SimplexMesh): void {
  const { across, cells, corners, vertices } = mesh;
  const lambda = new Float64Array(corners);
  for (let slot = 0; slot < across.length; slot++) {
    const other = across[slot];
    if (other < 0) continue;
    const crowded = across[other] !== slot;
    if (!crowded && mesh.barycentric(mesh.cellOf(slot), vertices, cells[other], lambda)[slot % corners] < 0) continue;
    const side = `the side with vertices ${sideOf(mesh, slot).join(", ")}`;
    const fault = crowded ? `${side} has a third cell` : `they overlap next to ${side}`;
    throw invalidInput(`Cells ${mesh.cellOf(slot)} and ${mesh.cellOf(other)} do not conform: ${fault}.`);
  }
}

function boundingBox(mesh: SimplexMesh, cell: number, lower: Float64Array, upper: Float64Array): void {
  const { dimension: d, corners, cells, vertices } = mesh;
  const margin = TOUCHING * mesh.geometry.diameters[cell];
  lower.fill(Infinity);
  upper.fill(-Infinity);
  for (let slot = cell * corners; slot < (cell + 1) * corners; slot++) {
    for (let a = 0; a < d; a++) {
      lower[a] = Math.min(lower[a], vertices[cells[slot] * d + a] - margin);
      upper[a] = Math.max(upper[a], vertices[cells[slot] * d + a] + margin);
    }
  }
}

/**
 * Where cells do not match, their sides find no partner and pass for boundary. So no vertex and no centre of a boundary
 * side may touch a cell to which it does not belong.
 */
function requireFreeBoundary(mesh: SimplexMesh): void {
  const { dimension: d, vertices } = mesh;
  const slots = mesh.boundary();
  const rim = [...new Set(slots.flatMap((slot) => [...sideOf(mesh, slot)]))];
  const probes = new Float64Array((rim.length + slots.length) * d);
  rim.forEach((vertex, i) => probes.set(vertices.subarray(vertex * d, (vertex + 1) * d), i * d));
  slots.forEach((slot, i) => probes.set(mesh.sideCentre(slot), (rim.length + i) * d));

  const tree = new PointTree(d, probes);
  const [lower, upper, lambda] = [d, d, d + 1].map((length) => new Float64Array(length));
  let mismatch: string | undefined;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    boundingBox(mesh, cell, lower, upper);
    tree.search(lower, upper, (probe) => {
      if (mesh.barycentric(cell, probes, probe, lambda).some((share) => share < -TOUCHING)) return;
      if (probe >= rim.length) {
        const owner = mesh.cellOf(slots[probe - rim.length]);
        if (owner !== cell) mismatch ??= `Cells ${cell} and ${owner} do not conform: they meet without sharing a side.`;
      } else if (!verticesOf(mesh, cell).includes(rim[probe])) {
        const twin = verticesOf(mesh, cell)[lambda.findIndex((share) => share > 1 - TOUCHING)];
        const fault =
          twin === undefined ? "is a hanging node on it or inside it" : `repeats its vertex ${twin}; merge them`;
        throw invalidInput(`Cell ${cell} does not conform: vertex ${rim[probe]} ${fault}.`);
      }
    });
  }
  if (mismatch) throw invalidInput(mismatch);
}

export function requireConforming(mesh: SimplexMesh): void {
  requireSolidCells(mesh);
  requireUsedVertices(mesh);
  requireOpposedNeighbours(mesh);
  requireFreeBoundary(mesh);
}
