import { LagrangeElement } from "../elements/lagrange.ts";
import { Probe, componentsOf, type LagrangeField } from "../fields/field.ts";

/** A point of the plane with the value of a function there. */
export type Sample = [x: number, y: number, value: number];

/** Triangles on which a scalar field, or the length of a vector field, is close to linear. */
export function linearPieces(field: LagrangeField): Sample[][] {
  const { mesh } = field;
  const probe = new Probe(field);
  const divisions = Math.max(1, probe.space.element.degree);
  const { nodes, indices } = LagrangeElement.of(2, divisions);
  const nodeAt = (index: number[]): number => indices.findIndex((other) => String(other) === String(index));
  const around = (degree: number, step: (share: number, moved: boolean) => number): number[][] =>
    (degree < 0 ? [] : LagrangeElement.of(2, degree).indices).map((base) =>
      base.map((_, corner) => nodeAt(base.map((share, i) => step(share, i === corner)))),
    );
  const upright = around(divisions - 1, (share, moved) => share + Number(moved));
  const inverted = around(divisions - 2, (share, moved) => share + Number(!moved));

  const table = probe.tabulate(nodes);
  const position = new Float64Array(2);
  return Array.from({ length: mesh.cellCount }, (_, cell) => {
    const parts = Array.from({ length: componentsOf(field) }, () => new Float64Array(indices.length));
    parts.forEach((part, c) => probe.add(1, cell, c, table, part));
    const samples = indices.map((_, node): Sample => {
      const [x, y] = mesh.locate(cell, nodes, node, position);
      return [x, y, parts.length === 1 ? parts[0][node] : Math.hypot(...parts.map((part) => part[node]))];
    });
    return [...upright, ...inverted].map((triangle) => triangle.map((node) => samples[node]));
  }).flat();
}

/** The part of a convex polygon where sign · (value − level) ≥ 0. */
export function clip(polygon: Sample[], level: number, sign: 1 | -1): Sample[] {
  return polygon.flatMap((from, i) => {
    const to = polygon[(i + 1) % polygon.length];
    const [inside, nextInside] = [from, to].map(([, , value]) => sign * (value - level) >= 0);
    const share = (level - from[2]) / (to[2] - from[2]);
    const crossing = from.map((start, k) => start + share * (to[k] - start)) as Sample;
    return [...(inside ? [from] : []), ...(inside !== nextInside ? [crossing] : [])];
  });
}
