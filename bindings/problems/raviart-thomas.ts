import type { CsrMatrix } from "../base/matrix.ts";
import { choice, integer, invalidOption, listOf, real, withDefault } from "../method/parameters.ts";
import { RowWriter, Triplets, requireRoom } from "./assembly.ts";
import { defineProblem, type Problem } from "./definition.ts";

type Point = readonly [number, number];

/** The vertices of a triangle counterclockwise; edge k lies opposite vertex k, with the sign σₖ. */
interface Triangle {
  corners: Point[];
  edges: number[];
  signs: number[];
}

/** The three edges that can start at a vertex, in the order of their numbers. */
const DIRECTIONS: Point[] = [
  [1, 0],
  [0, 1],
  [1, 1],
];

const difference = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1]];
const middle = (a: Point, b: Point): Point => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1];
const cross = (a: Point, b: Point): number => a[0] * b[1] - a[1] * b[0];

/** N×N cells, each cut by its rising diagonal. Positions are in units of a cell, which keeps a uniform mesh exact. */
class Mesh {
  readonly N: number;
  readonly edges: number;
  readonly unknowns: number;
  private readonly offset: Point;
  private readonly normalComponents: boolean;

  constructor(N: number, offset: Point, normalComponents: boolean) {
    this.N = N;
    this.edges = 3 * N * N + 2 * N;
    this.unknowns = this.edges + 2 * N * N;
    this.offset = offset;
    this.normalComponents = normalComponents;
  }

  /** The mesh with half as many cells along a side, if this one refines it. */
  get coarser(): Mesh | undefined {
    const nested = this.N >= 4 && this.N % (this.offset.some((shift) => shift !== 0) ? 4 : 2) === 0;
    return nested ? new Mesh(this.N / 2, this.offset, this.normalComponents) : undefined;
  }

  /** Where a vertex lies, seen from another. Taking the difference first keeps the digits of a small triangle. */
  position(vertex: Point, origin: Point = [0, 0]): Point {
    const [[i, j], shift] = [difference(vertex, origin), this.hat(vertex) - this.hat(origin)];
    return [i + shift * this.offset[0], j + shift * this.offset[1]];
  }

  /** What multiplies the basis function with unit flux through the edge from a to b. */
  weight(a: Point, b: Point): number {
    return this.normalComponents ? Math.hypot(...this.position(b, a)) / this.N : 1;
  }

  triangle(i: number, j: number, upper: boolean): Triangle {
    const corners: Point[] = [[i, j], upper ? [i + 1, j + 1] : [i + 1, j], upper ? [i, j + 1] : [i + 1, j + 1]];
    return upper
      ? { corners, edges: [this.edge(i, j + 1, 0), this.edge(i, j, 1), this.edge(i, j, 2)], signs: [-1, -1, 1] }
      : { corners, edges: [this.edge(i + 1, j, 1), this.edge(i, j, 2), this.edge(i, j, 0)], signs: [1, -1, 1] };
  }

  /** σₖ times the weight of edge k. */
  factors({ corners, signs }: Triangle): number[] {
    return signs.map((sign, k) => sign * this.weight(corners[(k + 1) % 3], corners[(k + 2) % 3]));
  }

  /** The unknown that holds the pressure of a triangle. */
  pressure(i: number, j: number, upper: boolean): number {
    return this.edges + 2 * (j * this.N + i) + Number(upper);
  }

  /** The centre moves by `offset`, and the other vertices by the hat function of the mesh with N = 2. */
  private hat([i, j]: Point): number {
    const { N } = this;
    return Math.max(0, N - Math.max(Math.abs(2 * i - N), Math.abs(2 * j - N), 2 * Math.abs(i - j)));
  }

  private edge(i: number, j: number, direction: number): number {
    const { N } = this;
    return j * (3 * N + 1) + (j === N ? i : 3 * i + (i === N ? 0 : direction));
  }
}

function forEachTriangle(N: number, visit: (i: number, j: number, upper: boolean) => void): void {
  for (let j = 0; j < N; j++) for (let i = 0; i < N; i++) for (const upper of [false, true]) visit(i, j, upper);
}

/** The basis function of edge k is ψₖ = σₖ(x − Xₖ)/(2|T|); the midpoints of the edges integrate ψₖ·ψₗ exactly. */
function assemble(mesh: Mesh): Problem {
  const { N, edges: n, unknowns } = mesh;
  const exactPressure = ([x, y]: Point): number => Math.exp(x / N) * Math.cos((2 * y) / N);
  const K = new Triplets(unknowns, unknowns, 30 * N * N);
  const mass = new RowWriter(unknowns - n, unknowns - n, unknowns - n);
  const b = new Float64Array(unknowns);

  forEachTriangle(N, (i, j, upper) => {
    const triangle = mesh.triangle(i, j, upper);
    const [row, factors] = [mesh.pressure(i, j, upper), mesh.factors(triangle)];
    const origin = mesh.position([i, j]);
    const absolute = ([x, y]: Point): Point => [origin[0] + x, origin[1] + y];
    const X = triangle.corners.map((corner) => mesh.position(corner, [i, j]));
    const area = cross(X[1], X[2]) / 2;
    const midpoints = X.map((_, k) => middle(X[(k + 1) % 3], X[(k + 2) % 3]));
    const arms = X.map((corner) => midpoints.map((midpoint) => difference(midpoint, corner)));

    triangle.edges.forEach((edge, k) => {
      triangle.edges.forEach((other, l) => {
        const sum = dot(arms[k][0], arms[l][0]) + dot(arms[k][1], arms[l][1]) + dot(arms[k][2], arms[l][2]);
        K.add(edge, other, (factors[k] * factors[l] * sum) / (12 * area));
      });
      K.add(row, edge, -factors[k]);
      K.add(edge, row, -factors[k]);
      const onBoundary = middle(triangle.corners[(k + 1) % 3], triangle.corners[(k + 2) % 3]).some(
        (at) => at % N === 0,
      );
      if (onBoundary) b[edge] = -factors[k] * exactPressure(absolute(midpoints[k]));
    });
    const centroid = absolute([(X[1][0] + X[2][0]) / 3, (X[1][1] + X[2][1]) / 3]);
    b[row] = ((-3 * area) / (N * N)) * exactPressure(centroid);
    mass.put(row - n, area / (N * N));
    mass.endRow();
  });
  return { K: K.toCsr(), b, split: n, pressureMass: mass.finish() };
}

/** A fine edge takes the flux of the coarse basis functions, which is the same on every affine image of the mesh. */
function prolongation(coarse: Mesh, fine: Mesh): CsrMatrix {
  const P = new Triplets(fine.unknowns, coarse.unknowns, 3 * fine.edges + fine.unknowns);
  const parentAt = ([x, y]: Point): [number, number, boolean] => {
    const [i, j] = [x, y].map((at) => Math.min(Math.floor(at), coarse.N - 1));
    return [i, j, y - j > x - i];
  };

  let edge = 0;
  function addEdge(from: Point, to: Point): void {
    const midpoint: Point = [(from[0] + to[0]) / 4, (from[1] + to[1]) / 4];
    const parent = coarse.triangle(...parentAt(midpoint));
    coarse.factors(parent).forEach((factor, k) => {
      const flux = cross(difference(midpoint, parent.corners[k]), difference(to, from)) / 2;
      P.add(edge, parent.edges[k], (factor * flux) / fine.weight(from, to));
    });
    edge++;
  }
  for (let j = 0; j <= fine.N; j++) {
    for (let i = 0; i <= fine.N; i++) {
      for (const [di, dj] of DIRECTIONS) if (Math.max(i + di, j + dj) <= fine.N) addEdge([i, j], [i + di, j + dj]);
    }
  }
  forEachTriangle(fine.N, (i, j, upper) => {
    const inside: Point = [(i + (upper ? 0.25 : 0.75)) / 2, (j + 0.5) / 2];
    P.add(fine.pressure(i, j, upper), coarse.pressure(...parentAt(inside)), 1);
  });
  return P.toCsr();
}

/**
 * u = −∇p and div u = 3p on the unit square, with p = eˣ cos 2y on its boundary.
 *
 * Vertex (i, j) has the number j(N + 1) + i. The unknowns are the edges, by their lower and then their higher vertex,
 * followed by the lower and the upper triangle of each cell.
 */
export const rt0Poisson = defineProblem({
  name: "rt0-poisson",
  summary: "Mixed Poisson problem with lowest-order Raviart-Thomas elements, on nested triangle meshes",
  parameters: {
    size: withDefault(integer("Cells along a side", 1), 16),
    centre: withDefault(listOf("Where the middle vertex is moved, as [x, y]", real("Coordinate")), [0.5, 0.5]),
    dof: withDefault(choice("An edge's unknown: its total flux, or the normal component", ["flux", "normal"]), "flux"),
  },
  generate({ size, centre, dof }) {
    const [x, y] = centre.map((at) => at - 0.5);
    if (centre.length !== 2 || Math.max(Math.abs(x), Math.abs(y), Math.abs(x - y)) >= 0.5) {
      throw invalidOption("rt0-poisson.centre must be a point [x, y] inside the unit square, with |x − y| < 0.5.");
    }
    requireRoom(30 * size * size);
    const mesh = new Mesh(size, [x, y], dof === "normal");
    const prolongations: CsrMatrix[] = [];
    for (let fine = mesh; fine.coarser; fine = fine.coarser) prolongations.unshift(prolongation(fine.coarser, fine));
    return { ...assemble(mesh), prolongations };
  },
});
