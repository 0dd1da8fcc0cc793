// Nested meshes, and the test problems of Bacuta and his co-authors on them.
import { refine, squareMesh } from "../../bindings/fem/index.ts";

const { PI, sin, cos } = Math;

/** `count` meshes, each a refinement of the one before. */
export function nested(coarsest, count) {
  const meshes = [coarsest];
  while (meshes.length < count) meshes.push(refine(meshes.at(-1)));
  return meshes;
}

/** The unit square in eight triangles around its centre, refined `times` over. */
export function unionJack(times) {
  return refine(squareMesh({ divisions: 2, pattern: "union-jack" }), times);
}

const AMPLITUDE = 1 / (5 * PI);

/** A Stokes problem on the unit square with u = 0 on the boundary, whose flow is not free of divergence. */
export const waves = {
  load: (x, y) => [sin(PI * x) * sin(2 * PI * y) - 2 * x, sin(2 * PI * x) * sin(PI * y) - 2 * y],
  divergence: (x, y) => AMPLITUDE * (cos(PI * x) * sin(2 * PI * y) + sin(2 * PI * x) * cos(PI * y)),
  gradient: (x, y) => [
    AMPLITUDE * cos(PI * x) * sin(2 * PI * y),
    AMPLITUDE * 2 * sin(PI * x) * cos(2 * PI * y),
    AMPLITUDE * 2 * cos(2 * PI * x) * sin(PI * y),
    AMPLITUDE * sin(2 * PI * x) * cos(PI * y),
  ],
  pressure: (x, y) => 2 / 3 - x * x - y * y,
};

export const bubble = {
  coefficient: () => 1,
  load: (x, y) => 2 * x * (1 - x) + 2 * y * (1 - y),
  gradient: (x, y) => [(1 - 2 * x) * y * (1 - y), x * (1 - x) * (1 - 2 * y)],
};

/** The coefficient jumps from 1 to β at x = ½. */
export function layers(beta) {
  const across = (x) => (x < 0.5 ? beta * x * (x - 0.5) : (0.5 - x) * (x - 1));
  const slope = (x) => (x < 0.5 ? beta * (2 * x - 0.5) : 1.5 - 2 * x);
  return {
    coefficient: (x) => (x < 0.5 ? 1 : beta),
    load: (x, y) => 2 * beta * (x < 0.5 ? -(y * (y - 1) + x * (x - 0.5)) : y * (y - 1) + (x - 0.5) * (x - 1)),
    gradient: (x, y) => [slope(x) * y * (y - 1), across(x) * (2 * y - 1)],
  };
}

/** The exact flux a ∇u of one of those diffusion problems. */
export function fluxOf({ coefficient, gradient }) {
  return (x, y) => gradient(x, y).map((part) => coefficient(x) * part);
}
