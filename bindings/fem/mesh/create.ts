import { isList, type Numbers } from "../../base/matrix.ts";
import { finiteNumbers, invalidInput } from "../input.ts";
import { requireConforming } from "./check.ts";
import { squaredDistance } from "./geometry.ts";
import { SimplexMesh, requireRoomFor, type Mesh } from "./mesh.ts";

/** Rotates each triangle so that its longest edge, from vertex 0 to vertex 2, is the first to be bisected. */
function orderTriangles(vertices: Float64Array, cells: Int32Array): void {
  for (let start = 0; start < cells.length; start += 3) {
    const [a, b, c] = [cells[start], cells[start + 1], cells[start + 2]];
    const ab = squaredDistance(2, vertices, a, b);
    const bc = squaredDistance(2, vertices, b, c);
    if (squaredDistance(2, vertices, c, a) >= Math.max(ab, bc)) continue;
    cells.set(ab >= bc ? [b, c, a] : [c, a, b], start);
  }
}

/**
 * Sorts the vertices of each tetrahedron by x + y + z. Any one order for the whole mesh makes neighbours bisect their
 * common side alike, so that the closure ends; this one is the natural order on a grid of cubes.
 */
function orderTetrahedra(vertices: Float64Array, cells: Int32Array): void {
  const height = (vertex: number): number => vertices[3 * vertex] + vertices[3 * vertex + 1] + vertices[3 * vertex + 2];
  for (let start = 0; start < cells.length; start += 4) {
    cells.subarray(start, start + 4).sort((a, b) => height(a) - height(b) || a - b);
  }
}

/** A mesh that is known to conform. It takes the arrays over. */
export function initialMesh(dimension: 2 | 3, vertices: Float64Array, cells: Int32Array): SimplexMesh {
  (dimension === 2 ? orderTriangles : orderTetrahedra)(vertices, cells);
  return new SimplexMesh(dimension, vertices, cells);
}

function rowLength(table: unknown): number | undefined {
  return isList(table) && isList(table[0]) ? table[0].length : undefined;
}

function flatten(table: unknown, width: number, name: string): Float64Array {
  if (isList(table) && isList(table[0])) {
    const flat = new Float64Array(table.length * width);
    for (let i = 0; i < table.length; i++) flat.set(finiteNumbers(table[i], `${name}[${i}]`, width), i * width);
    return flat;
  }
  const flat = finiteNumbers(table, name);
  if (flat.length > 0 && flat.length % width === 0) return flat;
  throw invalidInput(`${name} has ${flat.length} entries; it needs a positive multiple of ${width}.`);
}

/**
 * A mesh from the caller's vertices and cells, each an array of rows or one flat array. Two flat arrays need the
 * `dimension`. Vertices and cells keep their numbers. Degenerate and non-conforming cells are refused.
 */
export function createMesh(
  vertices: Numbers | readonly Numbers[],
  cells: Numbers | readonly Numbers[],
  dimension?: 2 | 3,
): Mesh {
  const d = dimension ?? rowLength(vertices) ?? (rowLength(cells) ?? 0) - 1;
  if (d !== 2 && d !== 3) {
    throw invalidInput(
      "A mesh needs rows of 2 coordinates and 3 vertices, or of 3 and 4, or flat arrays and the dimension, 2 or 3.",
    );
  }
  const coordinates = flatten(vertices, d, "vertices");
  const indices = flatten(cells, d + 1, "cells");
  requireRoomFor(indices.length / (d + 1));
  const count = coordinates.length / d;
  const bad = indices.findIndex((vertex) => !Number.isInteger(vertex) || vertex < 0 || vertex >= count);
  if (bad >= 0) {
    const cell = Math.floor(bad / (d + 1));
    throw invalidInput(`Cell ${cell} has the vertex ${indices[bad]}, but vertices are numbered 0…${count - 1}.`);
  }
  const mesh = initialMesh(d, coordinates, new Int32Array(indices));
  requireConforming(mesh);
  return mesh;
}
