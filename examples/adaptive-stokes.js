// Stokes flow through an L-shaped bend, on a mesh that grades itself towards the corner.
// node examples/adaptive-stokes.js [FOLDER] writes two pictures and a file for ParaView.
import { writeFileSync } from "node:fs";
import { adaptiveUzawa, lShapeMesh, toSvg, toVtk } from "saddlepoint/fem";

// The flow enters at the bottom and leaves on the right. The other sides are walls.
function boundary(x, y) {
  if (y === -1) return [0, -4 * x * (1 + x)];
  return x === 1 ? [4 * y * (1 - y), 0] : [0, 0];
}

const { mesh, velocity, pressure, history } = adaptiveUzawa(lShapeMesh(), { boundary, tolerance: 0.02 });
const { step, unknowns, estimate } = history.at(-1);
console.log(`${step} steps, ${mesh.cellCount} cells, ${unknowns} unknowns, estimate ${estimate.toFixed(3)}`);

const folder = process.argv[2] ?? ".";
writeFileSync(`${folder}/bend-mesh.svg`, toSvg(mesh, { size: 400 }));
writeFileSync(`${folder}/bend-pressure.svg`, toSvg(pressure, { size: 400, range: [-15, 15] }));
writeFileSync(`${folder}/bend.vtu`, toVtk(mesh, { velocity, pressure }));
