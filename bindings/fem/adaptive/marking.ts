import { total } from "../fields/norms.ts";
import { bisectCells } from "../mesh/bisect.ts";
import type { SimplexMesh } from "../mesh/mesh.ts";

export const REFINEMENTS = ["bisect-twice", "interior-node"] as const;

export interface MarkingRule {
  theta: number;
  thetaF: number;
  refinement: (typeof REFINEMENTS)[number];
}

/** Values this close are marked together, so that a symmetric mesh stays symmetric. */
const TIE = 1e-8;

/** Dörfler's bulk marking: adds the cells with the largest `squares` until the marked ones hold `share` of the sum. */
function markBulk(squares: Float64Array, share: number, marked: Uint8Array): void {
  const rest = squares.filter((_, cell) => !marked[cell]).sort();
  const spare = (1 - share) * total(squares);
  let [left, threshold] = [total(rest), Infinity];
  for (let k = rest.length - 1; k >= 0 && left > spare; k--) left -= threshold = rest[k];
  squares.forEach((square, cell) => (marked[cell] |= Number(square >= threshold * (1 - TIE))));
}

function markNeighbours(mesh: SimplexMesh, marked: Uint8Array): void {
  const before = marked.slice();
  mesh.across.forEach((other, slot) => other >= 0 && (marked[mesh.cellOf(slot)] |= before[mesh.cellOf(other)]));
}

/** Marks by the squared indicators and refines. `remainders` are ‖F − F_T‖², which give the oscillation. */
export function refineWhereLargest(
  mesh: SimplexMesh,
  squares: Float64Array,
  remainders: Float64Array,
  { theta, thetaF, refinement }: MarkingRule,
): SimplexMesh {
  const marked = new Uint8Array(mesh.cellCount);
  markBulk(squares, theta, marked);
  const interiorNodes = refinement === "interior-node";
  if (interiorNodes) {
    const { diameters } = mesh.geometry;
    markNeighbours(mesh, marked);
    markBulk(
      remainders.map((square, cell) => diameters[cell] ** 2 * square),
      thetaF,
      marked,
    );
  }
  const cells = Int32Array.from(marked.keys()).filter((cell) => marked[cell]);
  return bisectCells(mesh, cells, { times: mesh.dimension, interiorNodes });
}
