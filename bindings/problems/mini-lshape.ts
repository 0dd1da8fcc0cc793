import type { CsrMatrix } from "../base/matrix.ts";
import { integer, invalidOption, nonNegative, positive, real, withDefault } from "../method/parameters.ts";
import { identity, kronecker, saddlePoint } from "./algebra.ts";
import { RowWriter, Triplets, requireRoom } from "./assembly.ts";
import { defineProblem } from "./definition.ts";

type Point = readonly [number, number];
type Coefficients = Record<"sigma" | "viscosity" | "wind", number>;

const BUBBLE = 3;
/** The means over a triangle of the three hats λᵢ and of the bubble 27 λ₁λ₂λ₃. */
const MEANS = [1 / 3, 1 / 3, 1 / 3, 9 / 20];

const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1];

/** Whether the point (a, b), in half cells, lies in the L at least `margin` from its boundary. */
function inDomain([a, b]: Point, size: number, margin: number): boolean {
  const [low, high] = [Math.min(a, b), Math.max(a, b)];
  return low >= margin && high >= size + margin && high <= 2 * size - margin;
}

/** Numbers the corners and centres of the cells by y and then x; others get −1. */
function numberVertices(size: number, margin: number): { count: number; of: (point: Point) => number } {
  const side = 2 * size + 1;
  let count = 0;
  const numbers = Int32Array.from({ length: side * side }, (_, k) =>
    k % 2 === 0 && inDomain([k % side, Math.floor(k / side)], size, margin) ? count++ : -1,
  );
  return { count, of: ([a, b]) => numbers[b * side + a] };
}

/** The bottom, right, top and left triangle of each cell, counterclockwise. */
function* triangles(size: number): Generator<Point[]> {
  for (let b = 0; b < 2 * size; b += 2) {
    for (let a = b < size ? size : 0; a < 2 * size; a += 2) {
      const corners = [0, 1, 2, 3].map((k): Point => [a + ((k + 1) & 2), b + (k & 2)]);
      for (let k = 0; k < 4; k++) yield [corners[k], corners[(k + 1) % 4], [a + 1, b + 1]];
    }
  }
}

/** The mean of σ φᵢφⱼ + ν ∇φᵢ·∇φⱼ + φᵢ w·∇φⱼ over a triangle whose hats have the gradients g. */
function momentum(i: number, j: number, g: Point[], w: Point, { sigma, viscosity }: Coefficients): number {
  if (i === BUBBLE && j === BUBBLE) {
    return (81 / 280) * sigma + (81 / 20) * viscosity * g.reduce((sum, gk) => sum + dot(gk, gk), 0);
  }
  if (j === BUBBLE) return (3 / 20) * sigma - MEANS[BUBBLE] * dot(w, g[i]);
  const symmetric = i === BUBBLE ? (3 / 20) * sigma : sigma / (i === j ? 6 : 12) + viscosity * dot(g[i], g[j]);
  return symmetric + MEANS[i] * dot(w, g[j]);
}

/** Leaves out the sums that vanish but for rounding. */
function withoutRoundoff({ rows, cols, rowPtr, colIdx, values }: CsrMatrix): CsrMatrix {
  const noise = 1e-13 * values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  const writer = new RowWriter(rows, cols, values.length);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (Math.abs(values[k]) >= noise) writer.put(colIdx[k], values[k]);
    writer.endRow();
  }
  return writer.finish();
}

/** The block F of one velocity component, and B without the last pressure, which gives it full rank. */
function assemble(size: number, coefficients: Coefficients): Record<"F" | "B", CsrMatrix> {
  const [velocities, pressures] = [numberVertices(size, 1), numberVertices(size, 0)];
  const unknowns = velocities.count + 3 * size * size;
  const [F, B] = [new Triplets(unknowns, unknowns), new Triplets(pressures.count - 1, 2 * unknowns)];
  const area = 1 / (2 * size) ** 2;
  let bubble = velocities.count;
  for (const corners of triangles(size)) {
    const g = corners.map((_, k): Point => {
      const [next, last] = [corners[(k + 1) % 3], corners[(k + 2) % 3]];
      return [size * (next[1] - last[1]), size * (last[0] - next[0])];
    });
    const [x, y] = [0, 1].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / (6 * size));
    const w: Point = [coefficients.wind * (2 * y - 1), coefficients.wind * (1 - 2 * x)];
    const own = [...corners.map(velocities.of), bubble++];
    for (const [j, column] of own.entries()) {
      if (column < 0) continue;
      for (const [i, row] of own.entries()) if (row >= 0) F.add(row, column, area * momentum(i, j, g, w, coefficients));
      for (const [k, row] of corners.map(pressures.of).entries()) {
        for (let axis = 0; axis < 2 && row < B.rows; axis++) {
          B.add(row, axis * unknowns + column, area * MEANS[j] * (j === BUBBLE ? g[k][axis] : -g[j][axis]));
        }
      }
    }
  }
  return { F: withoutRoundoff(F.toCsr()), B: withoutRoundoff(B.toCsr()) };
}

/** σu − νΔu + (w·∇)u + ∇p on the unit square without its lower left quarter, with fᵢ = i/(n + m) and g = 0. */
export const miniLshape = defineProblem({
  name: "mini-lshape",
  summary: "A time step of Stokes or Oseen flow in an L, by P1-bubble/P1 elements with the bubbles kept",
  parameters: {
    size: withDefault(integer("Cells along a side; even", 2), 16),
    sigma: withDefault(nonNegative("Weight of the mass matrix, the inverse of the time step"), 100),
    viscosity: withDefault(positive("ν"), 1e-3),
    wind: withDefault(real("Strength of the vortex (2y − 1, 1 − 2x)"), 0),
  },
  generate({ size, ...coefficients }) {
    if (size % 2 !== 0) throw invalidOption(`mini-lshape.size must be even, not ${size}.`);
    requireRoom(160 * size * size);
    const { F, B } = assemble(size, coefficients);
    const K = saddlePoint(kronecker(identity(2), F), B);
    return {
      K,
      b: Float64Array.from({ length: K.rows }, (_, i) => (i < B.cols ? (i + 1) / K.rows : 0)),
      split: B.cols,
    };
  },
});
