import { expect } from "vitest";
import { SaddlepointError } from "../../bindings/index.ts";
import { createMesh, cubeMesh, squareMesh } from "../../bindings/fem/index.ts";

export function rowsOf(flat, width) {
  return Array.from({ length: flat.length / width }, (_, i) => [...flat.subarray(i * width, (i + 1) * width)]);
}

/** The unit square or cube, with its inner vertices moved and its cells' vertices in no particular order. */
export function crookedMesh(dimension, divisions = 2) {
  const { vertices, cells } = (dimension === 2 ? squareMesh : cubeMesh)({ divisions });
  const moved = rowsOf(vertices, dimension).map((point, v) =>
    point.map((x, axis) => (x === 0 || x === 1 ? x : x + (0.2 * Math.sin(7 * v + 3 * axis)) / divisions)),
  );
  const shuffled = rowsOf(cells, dimension + 1).map((cell, c) => cell.map((_, i) => cell[(i + c) % cell.length]));
  return createMesh(moved, shuffled);
}

export function allCells({ cellCount }) {
  return [...Array(cellCount).keys()];
}

export function expectRefusal(work, code, message) {
  expect(work).toThrow(SaddlepointError);
  expect(work).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
}

/** A polynomial of the given degree in which every variable occurs, with its gradient and Laplacian. */
export function polynomial(dimension, degree) {
  const slopes = [0.7, -1.3, 0.4].slice(0, dimension);
  const base = (point) => 0.5 + slopes.reduce((sum, slope, axis) => sum + slope * point[axis], 0);
  const power = (point, k) => (k < 0 ? 0 : base(point) ** k);
  return {
    value: (...point) => power(point, degree),
    gradient: (...point) => slopes.map((slope) => degree * slope * power(point, degree - 1)),
    laplacian: (...point) => degree * (degree - 1) * Math.hypot(...slopes) ** 2 * power(point, degree - 2),
  };
}
