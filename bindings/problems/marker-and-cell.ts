import type { CsrMatrix } from "../base/matrix.ts";
import { integer, positive, withDefault } from "../method/parameters.ts";
import { identity, solvedByOnes } from "./algebra.ts";
import { RowWriter } from "./assembly.ts";
import { defineProblem, type Flow } from "./definition.ts";

/** A picture needs no more points along a side. */
const MAX_SAMPLES = 256;

/** A box of unknowns, numbered from `first` with x running fastest. */
class Lattice {
  readonly first: number;
  readonly sides: readonly number[];
  readonly strides: readonly number[];
  readonly count: number;

  constructor(first: number, sides: readonly number[]) {
    this.first = first;
    this.sides = sides;
    this.strides = [1, sides[0], sides[0] * sides[1]];
    this.count = sides[0] * sides[1] * sides[2];
  }

  index(at: readonly number[]): number {
    return this.first + at[0] + this.strides[1] * at[1] + this.strides[2] * at[2];
  }

  /** Visits the points in order. The array of coordinates is reused. */
  forEach(visit: (at: readonly number[], index: number) => void): void {
    const { sides } = this;
    const at = [0, 0, 0];
    let index = this.first;
    for (at[2] = 0; at[2] < sides[2]; at[2]++) {
      for (at[1] = 0; at[1] < sides[1]; at[1]++) for (at[0] = 0; at[0] < sides[0]; at[0]++) visit(at, index++);
    }
  }
}

/** Pressures in the cells of the unit square or cube, and each velocity on the inner faces across its direction. */
class StaggeredGrid {
  readonly size: number;
  readonly faces: Lattice[] = [];
  readonly cells: Lattice;
  readonly unknowns: number;

  constructor(size: number, dimension: number) {
    const sides = [size, size, dimension === 3 ? size : 1];
    let first = 0;
    for (let axis = 0; axis < dimension; axis++) {
      this.faces.push(new Lattice(first, sides.with(axis, size - 1)));
      first += this.faces[axis].count;
    }
    this.size = size;
    this.cells = new Lattice(first, sides);
    this.unknowns = first + this.cells.count;
  }

  /** Writes the weights of the two faces of a cell across `axis`, as far as they are unknowns. */
  putFaces(writer: RowWriter, cell: readonly number[], axis: number, lower: number, upper: number): void {
    const faces = this.faces[axis];
    if (cell[axis] > 0) writer.put(faces.index(cell) - faces.strides[axis], lower);
    if (cell[axis] < this.size - 1) writer.put(faces.index(cell), upper);
  }
}

/** −νΔu + ∇p and −div u by central differences. A wall half a cell away enters through a mirrored value. */
function stokesMatrix(grid: StaggeredGrid, viscosity: number): CsrMatrix {
  const { size, faces, cells, unknowns } = grid;
  const dimension = faces.length;
  const diffusion = viscosity * size * size;
  const { count } = faces[0];
  const links = faces[0].sides.reduce((total, side) => total + (count / side) * (side - 1), 0);
  const writer = new RowWriter(unknowns, unknowns, dimension * (5 * count + 2 * links));

  faces.forEach((lattice, component) => {
    const { sides, strides } = lattice;
    lattice.forEach((at, row) => {
      let walls = 0;
      for (let axis = dimension - 1; axis >= 0; axis--) {
        if (at[axis] > 0) writer.put(row - strides[axis], -diffusion);
        if (axis !== component && (at[axis] === 0 || at[axis] === size - 1)) walls++;
      }
      writer.put(row, (2 * dimension + walls) * diffusion);
      for (let axis = 0; axis < dimension; axis++) {
        if (at[axis] < sides[axis] - 1) writer.put(row + strides[axis], -diffusion);
      }
      writer.put(cells.index(at), -size);
      writer.put(cells.index(at) + cells.strides[component], size);
      writer.endRow();
    });
  });
  cells.forEach((at) => {
    for (let axis = 0; axis < dimension; axis++) grid.putFaces(writer, at, axis, size, -size);
    writer.endRow();
  });
  return writer.finish();
}

/** Values at cell centres; in a cube, on the plane halfway along z. */
function centreValues(grid: StaggeredGrid): Flow {
  const { size, cells, unknowns } = grid;
  const samples = Math.min(size, MAX_SAMPLES);
  const picked = Array.from({ length: samples }, (_, k) => Math.floor(((k + 0.5) * size) / samples));
  const sampler = (put: (writer: RowWriter, cell: number[]) => void): CsrMatrix => {
    const writer = new RowWriter(samples ** 2, unknowns, 2 * samples ** 2);
    for (const j of picked) {
      for (const i of picked) {
        put(writer, [i, j, cells.sides[2] >> 1]);
        writer.endRow();
      }
    }
    return writer.finish();
  };
  const x = Float64Array.from(picked, (i) => (i + 0.5) / size);
  const [u, v] = [0, 1].map((axis) => sampler((writer, cell) => grid.putFaces(writer, cell, axis, 0.5, 0.5)));
  return { x, y: x.slice(), u, v, p: sampler((writer, cell) => writer.put(cells.index(cell), 1)) };
}

const size = withDefault(integer("Cells along a side", 2), 32);

/** The wall y = 1 moves along x at speed 1. The pressure is fixed only up to a constant. */
export const stokes = defineProblem({
  name: "stokes",
  summary: "Lid-driven Stokes flow in a square or a cube, by marker-and-cell differences; singular",
  parameters: {
    size,
    dimension: withDefault(integer("2 for a square, 3 for a cube", 2, 3), 2),
    viscosity: withDefault(positive("ν"), 1),
  },
  generate({ size, dimension, viscosity }) {
    const grid = new StaggeredGrid(size, dimension);
    const K = stokesMatrix(grid, viscosity);
    const b = new Float64Array(grid.unknowns);
    grid.faces[0].forEach((at, row) => {
      if (at[1] === size - 1) b[row] = 2 * viscosity * size * size;
    });
    const { first, count } = grid.cells;
    return { K, b, split: first, pressureMass: identity(count), flow: centreValues(grid) };
  },
});

export const macStokes = defineProblem({
  name: "mac-stokes",
  summary: 'The matrix of "stokes" in a square, with b = K·1; singular',
  parameters: { size },
  generate({ size }) {
    const grid = new StaggeredGrid(size, 2);
    return solvedByOnes(stokesMatrix(grid, 1), grid.cells.first, true);
  },
});
