import { SaddlepointError, describeValue } from "../../base/errors.ts";
import { invalidInput } from "../input.ts";
import { measureCells, type Geometry } from "./geometry.ts";
import { EDGES, SIDES, numberEntities, pairSides, type Entities } from "./topology.ts";

/** The matrices of a larger mesh would not fit in a WASM memory. */
const MAX_CELLS = 2 ** 25;

/** A conforming mesh of triangles or tetrahedra. It never changes; refinement makes a new one. */
export interface Mesh {
  readonly dimension: 2 | 3;
  readonly vertexCount: number;
  readonly cellCount: number;
  /** `dimension` coordinates for each vertex. */
  readonly vertices: Float64Array;
  /** `dimension + 1` vertices for each cell, in the order that bisection needs and of either orientation. */
  readonly cells: Int32Array;
  /** For each cell of a refined mesh, the cell that it was cut from. */
  readonly parents: Int32Array | undefined;
}

/** How a mesh came from coarser ones. It refers to no mesh, so those can be collected. */
interface Lineage {
  parents?: Int32Array;
  previous?: Lineage;
}

export class SimplexMesh implements Mesh {
  readonly dimension: 2 | 3;
  readonly corners: number;
  readonly vertexCount: number;
  readonly cellCount: number;
  readonly vertices: Float64Array;
  readonly cells: Int32Array;
  /** A cell with tag t is next bisected along the edge from its vertex 0 to its vertex t. */
  readonly tags: Uint8Array;
  private readonly lineage: Lineage;
  private readonly derived: { geometry?: Geometry; edges?: Entities; sides?: Entities; across?: Int32Array } = {};

  constructor(dimension: 2 | 3, vertices: Float64Array, cells: Int32Array, tags?: Uint8Array, lineage: Lineage = {}) {
    this.dimension = dimension;
    this.corners = dimension + 1;
    this.vertexCount = vertices.length / dimension;
    this.cellCount = cells.length / this.corners;
    this.vertices = vertices;
    this.cells = cells;
    this.tags = tags ?? new Uint8Array(this.cellCount).fill(dimension);
    this.lineage = lineage;
  }

  get parents(): Int32Array | undefined {
    return this.lineage.parents;
  }

  get geometry(): Geometry {
    return (this.derived.geometry ??= measureCells(this.dimension, this.vertices, this.cells));
  }

  get sides(): Entities {
    return (this.derived.sides ??= numberEntities(this.cells, this.corners, this.vertexCount, SIDES[this.dimension]));
  }

  get edges(): Entities {
    if (this.dimension === 2) return this.sides;
    return (this.derived.edges ??= numberEntities(this.cells, this.corners, this.vertexCount, EDGES[3]));
  }

  /** For each slot cell · corners + side, the slot across that side, or −1 on the boundary. */
  get across(): Int32Array {
    return (this.derived.across ??= pairSides(this.sides));
  }

  /** The slots of the boundary sides. */
  boundary(): number[] {
    const { across } = this;
    const slots = [];
    for (let slot = 0; slot < across.length; slot++) if (across[slot] < 0) slots.push(slot);
    return slots;
  }

  cellOf(slot: number): number {
    return Math.floor(slot / this.corners);
  }

  child(vertices: Float64Array, cells: Int32Array, tags: Uint8Array, parents: Int32Array): SimplexMesh {
    return new SimplexMesh(this.dimension, vertices, cells, tags, { parents, previous: this.lineage });
  }

  /** For each cell, the cell of `coarse` that contains it. */
  ancestorsIn(coarse: SimplexMesh): Int32Array {
    const ancestors = new Int32Array(this.cellCount).map((_, cell) => cell);
    for (let step = this.lineage; step !== coarse.lineage; step = step.previous) {
      if (!step.parents || !step.previous) {
        throw invalidInput(
          "The finer mesh was not made from the coarser one by refine or bisect. List coarse meshes first.",
        );
      }
      for (let cell = 0; cell < ancestors.length; cell++) ancestors[cell] = step.parents[ancestors[cell]];
    }
    return ancestors;
  }

  /**
   * The position of the `index`-th of the barycentric `points` in a cell. It is reckoned from a vertex that has a share
   * in it, so a point on a side where x = c has exactly that x, as callers' tests for a side expect.
   */
  locate(cell: number, points: Float64Array, index: number, position: Float64Array): Float64Array {
    const { dimension: d, corners, cells, vertices } = this;
    let base = 0;
    while (points[index * corners + base] === 0) base++;
    for (let a = 0; a < d; a++) {
      const origin = vertices[cells[cell * corners + base] * d + a];
      let offset = 0;
      for (let i = base + 1; i < corners; i++) {
        offset += points[index * corners + i] * (vertices[cells[cell * corners + i] * d + a] - origin);
      }
      position[a] = origin + offset;
    }
    return position;
  }

  /** The barycentric coordinates in a cell of the `index`-th of `positions`. */
  barycentric(cell: number, positions: Float64Array, index: number, lambda: Float64Array): Float64Array {
    const { dimension: d, corners, vertices } = this;
    const { gradients } = this.geometry;
    const origin = this.cells[cell * corners] * d;
    for (let i = 0; i < corners; i++) {
      let sum = i === 0 ? 1 : 0;
      for (let a = 0; a < d; a++) {
        sum += gradients[(cell * corners + i) * d + a] * (positions[index * d + a] - vertices[origin + a]);
      }
      lambda[i] = sum;
    }
    return lambda;
  }

  sideCentre(slot: number): Float64Array {
    const lambda = new Float64Array(this.corners).fill(1 / this.dimension);
    lambda[slot % this.corners] = 0;
    return this.locate(this.cellOf(slot), lambda, 0, new Float64Array(this.dimension));
  }
}

export function requireMesh(mesh: unknown, name: string = "The mesh"): SimplexMesh {
  if (mesh instanceof SimplexMesh) return mesh;
  throw invalidInput(`${name} is ${describeValue(mesh)}. Make one with createMesh(vertices, cells) or squareMesh().`);
}

export function requireRoomFor(cells: number): void {
  if (cells > MAX_CELLS) {
    throw new SaddlepointError("limit-exceeded", `The mesh would have ${cells} cells; the limit is ${MAX_CELLS}.`);
  }
}
