import { degreeOf, spaceOf, type LagrangeName } from "../elements/space.ts";
import { Probe, type LagrangeField } from "./field.ts";

/** Adds ∂u_c/∂xₐ to the component `target(c, a)` of a field of the next lower degree, unless that is negative. */
function differentiate(u: LagrangeField, components: number, target: (c: number, a: number) => number): LagrangeField {
  const { mesh } = u;
  const { dimension: d, corners, cellCount } = mesh;
  const { gradients } = mesh.geometry;
  const element = `P${Math.max(degreeOf(u.element) - 1, 0)}d` as LagrangeName;
  const { size, perCell, element: lower } = spaceOf(mesh, element);
  const probe = new Probe(u);
  const table = new Float64Array(probe.space.element.derivatives(lower.nodes).flatMap((part) => [...part]));
  const slopes = new Float64Array(d * perCell);
  const values = new Float64Array(components * size);

  for (let c = 0; c < probe.components; c++) {
    const targets = Array.from({ length: d }, (_, a) => target(c, a));
    for (let cell = 0; cell < cellCount; cell++) {
      for (let k = 0; k < slopes.length; k++) slopes[k] = 0;
      probe.add(1, cell, c, table, slopes);
      for (let a = 0; a < d; a++) {
        if (targets[a] < 0) continue;
        const start = targets[a] * size + cell * perCell;
        for (let i = 0; i < d; i++) {
          const factor = gradients[(cell * corners + i + 1) * d + a];
          for (let node = 0; node < perCell; node++) values[start + node] += factor * slopes[i * perCell + node];
        }
      }
    }
  }
  return { mesh, element, values };
}

/** The gradient, cell by cell. Its component c · d + a is ∂u_c/∂xₐ. */
export function gradient(u: LagrangeField): LagrangeField {
  const d = u.mesh.dimension;
  return differentiate(u, new Probe(u).components * d, (c, a) => c * d + a);
}

/** The divergence of each d components in turn, so that the divergence of a gradient is the Laplacian. */
export function divergence(u: LagrangeField): LagrangeField {
  const d = u.mesh.dimension;
  return differentiate(u, new Probe(u).components / d, (c, a) => (c % d === a ? Math.floor(c / d) : -1));
}
