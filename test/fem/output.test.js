import { describe, expect, test } from "vitest";
import { cubeMesh, interpolate, lShapeMesh, refine, squareMesh, toSvg, toVtk } from "../../bindings/fem/index.ts";
import { crookedMesh, expectRefusal, polynomial, rowsOf } from "./support.js";

function arrayIn(text, name) {
  const [, width, numbers] = text.match(new RegExp(`Name="${name}" NumberOfComponents="(\\d+)"[^>]*>([^<]*)`));
  return rowsOf(Float64Array.from(numbers.trim().split(" ")), Number(width));
}

describe("VTK", () => {
  // Each node as the mean of the corners that are listed.
  test.each([
    [2, 1, 5, "0 1 2"],
    [2, 2, 22, "0 1 2 01 12 20"],
    [2, 3, 69, "0 1 2 001 011 112 122 220 200 012"],
    [3, 1, 10, "0 1 2 3"],
    [3, 2, 24, "0 1 2 3 01 12 20 03 13 23"],
    [3, 3, 71, "0 1 2 3 001 011 112 122 220 200 003 033 113 133 223 233 013 123 023 012"],
  ])("in %i dimensions, degree %i is cell type %i", (dimension, degree, type, order) => {
    const mesh = crookedMesh(dimension);
    const { value } = polynomial(dimension, degree);
    const text = toVtk(mesh, { u: interpolate(mesh, `P${degree}`, value) });
    const points = arrayIn(text, "points");
    const means = order.split(" ").map((corners) => [...corners]);
    expect(new Set(arrayIn(text, "types").flat())).toEqual(new Set([type]));
    expect(arrayIn(text, "offsets").at(-1)).toEqual([mesh.cellCount * means.length]);
    expect(arrayIn(text, "u").flat()).toEqual(points.map((point) => expect.closeTo(value(...point), 12)));

    for (const cell of rowsOf(Int32Array.from(arrayIn(text, "connectivity").flat()), means.length)) {
      const X = cell.map((point) => points[point]);
      const misplaced = (corners, node) =>
        [0, 1, 2].some(
          (a) => Math.abs(corners.reduce((sum, k) => sum + X[k][a], 0) / corners.length - X[node][a]) > 1e-12,
        );
      expect(means.filter(misplaced)).toEqual([]);
      const [u, v, w = [0, 0, 1]] = X.slice(1, dimension + 1).map((point) => point.map((x, a) => x - X[0][a]));
      const volume = w.reduce(
        (sum, x, a) => sum + x * (u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3]),
        0,
      );
      expect(volume).toBeGreaterThan(0);
    }
  });

  test("fields that jump get points of their own, constants become cell data, and names are escaped", () => {
    const mesh = squareMesh();
    const text = toVtk(mesh, { flux: interpolate(mesh, "RT0", [1, 2]), "a<b": interpolate(mesh, "P0d", 4) });
    expect(arrayIn(text, "flux")).toEqual(Array(6).fill([expect.closeTo(1, 12), expect.closeTo(2, 12), 0]));
    expect(arrayIn(text.slice(text.indexOf("<CellData>")), "a&#60;b")).toEqual([[4], [4]]);
    expectRefusal(() => toVtk(refine(mesh), { u: interpolate(mesh, "P1", 1) }), "invalid-input", /another mesh/);
  });
});

describe("SVG", () => {
  /** The area of each filled path, in the order of the colour scale. */
  const bandAreas = (text) =>
    [...text.matchAll(/<path fill="rgb[^>]* d="([^"]*)"/g)].map(([, path]) =>
      path.split("z").reduce((sum, polygon) => {
        const moves = rowsOf(Float64Array.from(polygon.match(/-?\d+/g) ?? []), 2).slice(1);
        let [x, y, twice] = [0, 0, 0];
        for (const [dx, dy] of moves) [x, y, twice] = [x + dx, y + dy, twice + x * dy - y * dx];
        return sum + Math.abs(twice) / 2;
      }, 0),
    );

  test.each(["P1", "P2d", "P3"])("a linear %s field fills bands of equal area", (element) => {
    const areas = bandAreas(
      toSvg(
        interpolate(crookedMesh(2), element, (x) => x),
        { size: 100 },
      ),
    );
    expect(areas.map((area) => area / 1e6)).toEqual(Array(20).fill(expect.closeTo(0.05, 2)));
  });

  test("a constant field takes one colour", () => {
    const areas = bandAreas(toSvg(interpolate(squareMesh(), "P2", [3, 4]), { size: 100 }));
    expect(areas.filter(Boolean)).toEqual([1e6]);
  });

  test("a mesh shows each edge once", () => {
    expect(toSvg(lShapeMesh()).match(/M\d/g)).toHaveLength(13);
    expectRefusal(() => toSvg(cubeMesh()), "not-applicable", /toVtk/);
  });
});
