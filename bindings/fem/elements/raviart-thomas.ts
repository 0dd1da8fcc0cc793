import type { SimplexMesh } from "../mesh/mesh.ts";

// The lowest Raviart–Thomas element. The coefficient of a side is the total flux through it, out of the first cell that
// has it. In a cell T with vertices Xᵢ, side i has the shape function ψᵢ(x) = σᵢ (x − Xᵢ) / (d |T|).

/** σ: +1 where the flux of the side in `slot` leaves that slot's cell, else −1. */
export function fluxSign(across: Int32Array, slot: number): number {
  return across[slot] < 0 || across[slot] > slot ? 1 : -1;
}

/** Component `axis` of the shape function of `slot` at `position`. */
export function fluxShape(mesh: SimplexMesh, slot: number, position: Float64Array, axis: number): number {
  const { dimension: d, vertices, cells } = mesh;
  const offset = position[axis] - vertices[cells[slot] * d + axis];
  return (fluxSign(mesh.across, slot) * offset) / (d * mesh.geometry.volumes[mesh.cellOf(slot)]);
}

/** Component `axis` of the outward normal of the side in `slot`, scaled by that side's measure: −d |T| ∇λ. */
export function sideNormal(mesh: SimplexMesh, slot: number, axis: number): number {
  const { volumes, gradients } = mesh.geometry;
  return -mesh.dimension * volumes[mesh.cellOf(slot)] * gradients[slot * mesh.dimension + axis];
}
