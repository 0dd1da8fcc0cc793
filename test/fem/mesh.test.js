import { describe, expect, test } from "vitest";
import {
  bisect,
  createMesh,
  cubeMesh,
  interpolate,
  l2Error,
  lShapeMesh,
  refine,
  squareMesh,
} from "../../bindings/fem/index.ts";
import { allCells, crookedMesh, expectRefusal, rowsOf } from "./support.js";

const volumeOf = (mesh) => l2Error(interpolate(mesh, "P0d", 1)) ** 2;
/** The checks on a caller's mesh know nothing of how this one was made. */
const expectConforming = ({ vertices, cells, dimension }) =>
  expect(createMesh(vertices, cells, dimension).cells).toHaveLength(cells.length);
const worstShape = ({ geometry: { diameters, volumes }, dimension }) =>
  diameters.reduce((worst, h, cell) => Math.max(worst, h ** dimension / volumes[cell]), 0);
const cellsAt = ({ cells, dimension }, vertex) =>
  rowsOf(cells, dimension + 1).flatMap((cell, number) => (cell.includes(vertex) ? [number] : []));

test.each([
  ["square", squareMesh({ divisions: 3 }), 18, 1],
  ["union jack", squareMesh({ divisions: 2, pattern: "union-jack", from: -1 }), 8, 4],
  ["crossed square", squareMesh({ divisions: 2, pattern: "crossed", to: 3 }), 16, 9],
  ["L", lShapeMesh(), 6, 3],
  ["cube", cubeMesh({ divisions: 2, from: -1 }), 48, 8],
  ["crooked cube", crookedMesh(3), 48, 1],
])("the %s and its refinement conform and fill their domain", (_, mesh, cells, volume) => {
  const fine = refine(mesh);
  expect([mesh.cellCount, fine.cellCount]).toEqual([cells, cells * 2 ** mesh.dimension]);
  expectConforming(fine);
  expect(volumeOf(fine)).toBeCloseTo(volume, 12);
});

describe.each([2, 3])("bisection in %i dimensions", (dimension) => {
  test("stays conforming under scattered marks, and after a uniform refinement", () => {
    let mesh = crookedMesh(dimension);
    for (let round = 0; round < 5; round++) {
      mesh = bisect(
        mesh,
        allCells(mesh).filter((cell) => cell % 37 === round),
        { times: 1 + (round % 3) },
      );
      expectConforming(mesh);
    }
    expectConforming(refine(mesh));
    expect(volumeOf(mesh)).toBeCloseTo(1, 12);
  });

  test("towards a corner adds a bounded number of cells and no worse shapes", () => {
    const meshes = [crookedMesh(dimension)];
    for (let round = 0; round < 12; round++)
      meshes.push(bisect(meshes[round], cellsAt(meshes[round], 0), { times: dimension }));
    const growth = (round) => meshes[round].cellCount - meshes[round - 1].cellCount;
    expect(growth(12)).toBe(growth(8));
    expect(worstShape(meshes[12])).toBeCloseTo(worstShape(meshes[6]), 4);
    expect(Math.min(...meshes[12].geometry.diameters)).toBeLessThan(2 ** -11);
  });

  test.each([0, 1, 2])("puts vertices inside a cell of generation %i and inside its sides", (generation) => {
    let mesh = crookedMesh(dimension, 1);
    if (generation > 0) mesh = bisect(mesh, allCells(mesh), { times: generation });
    const fine = bisect(mesh, [1], { interiorNodes: true });
    const supports = Array.from({ length: fine.vertexCount }, (_, vertex) =>
      mesh.barycentric(1, fine.vertices, vertex, new Float64Array(dimension + 1)),
    )
      .filter((lambda) => lambda.every((share) => share > -1e-9))
      .map((lambda) => lambda.reduce((bits, share, i) => bits | ((share > 1e-9) << i), 0));
    const whole = 2 ** (dimension + 1) - 1;
    expect(supports).toEqual(
      expect.arrayContaining([whole, ...[1, 2, 4, 8].slice(0, dimension + 1).map((bit) => whole - bit)]),
    );
    expectConforming(fine);
  });
});

test("bisection stops before double precision runs out", () => {
  let mesh = squareMesh({ from: 1, to: 2 });
  const descend = () => {
    for (let round = 0; round < 60; round++) mesh = bisect(mesh, cellsAt(mesh, 0), { times: 2 });
  };
  expectRefusal(descend, "limit-exceeded", /too small/);
});

describe("a caller's mesh", () => {
  // prettier-ignore
  const square = [[0, 0], [1, 0], [1, 1], [0, 1]];
  // prettier-ignore
  const pyramids = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0.5, 0.5, 1], [0.5, 0.5, -1]];

  test("keeps its numbering and leaves the caller's arrays alone", () => {
    const cells = Int32Array.of(2, 0, 1, 0, 2, 3);
    const mesh = createMesh(square, cells);
    expect(rowsOf(mesh.vertices, 2)).toEqual(square);
    expect(rowsOf(mesh.cells, 3).map((cell) => cell.toSorted())).toEqual([
      [0, 1, 2],
      [0, 2, 3],
    ]);
    expect([...cells]).toEqual([2, 0, 1, 0, 2, 3]);
  });

  test.each([
    ["a flat cell", [...square, [2, 2]], "012 023 024", /Cell 2 is degenerate/],
    ["a repeated vertex in a cell", square, "012 233", /Cell 1 is degenerate/],
    ["a flat tetrahedron", pyramids.slice(0, 4), "0123", /in one plane/],
    ["a hanging node", [...square, [0.5, 0.5]], "012 043 423", /vertex 4 is a hanging node/],
    ["unmerged vertices", [...square, [0, 0]], "012 423", /repeats its vertex/],
    ["folded cells", square, "012 013", /overlap/],
    ["a cell given twice", square, "012 023 012", /do not conform/],
    ["three cells at a side", [...square, [-1, 3]], "012 023 024", /third cell/],
    ["one cell inside another", [...square.slice(0, 3), [0.5, 0.1], [0.9, 0.1], [0.9, 0.5]], "012 345", /inside it/],
    ["crossed diagonals of a face", pyramids, "0124 0234 0135 1235", /without sharing a side/],
    ["an unused vertex", square, "012", /Vertex 3 belongs to no cell/],
    ["numbers from 1", square, "123 134", /Cell 1 has the vertex 4/],
    ["a NaN", [[0, NaN], ...square.slice(1)], "012 023", /vertices\[0\]\[1\] is NaN/],
    ["a short cell", square, "012 02", /cells\[1\] has 2 entries/],
  ])("is refused for %s", (_, vertices, cells, message) => {
    const rows = cells.split(" ").map((cell) => [...cell].map(Number));
    expectRefusal(() => createMesh(vertices, rows), "invalid-input", message);
  });

  test("needs its dimension where both arrays are flat", () => {
    expectRefusal(() => createMesh(square.flat(), [0, 1, 2, 0, 2, 3]), "invalid-input", /dimension/);
  });
});

test("bad arguments are named", () => {
  expectRefusal(() => bisect(lShapeMesh(), [6]), "invalid-input", /marked\[0\] is 6/);
  expectRefusal(() => refine({ cells: [] }), "invalid-input", /createMesh/);
  expectRefusal(() => refine(lShapeMesh(), 20), "limit-exceeded", /cells/);
  expectRefusal(() => squareMesh({ division: 2 }), "invalid-option", /divisions/);
  expectRefusal(() => cubeMesh({ from: 1 }), "invalid-option", /less than/);
});
