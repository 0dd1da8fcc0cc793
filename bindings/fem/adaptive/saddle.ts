import { SaddlepointError } from "../../base/errors.ts";
import { NotConvergedError } from "../../solver/result.ts";
import { readFemOptions } from "../input.ts";
import { requireMesh, type Mesh } from "../mesh/mesh.ts";
import { bisectAll } from "../mesh/refine.ts";
import { pressureElement } from "../systems/stokes.ts";
import type { Indicators } from "./estimator.ts";
import { ADAPTIVE_OPTIONS, AdaptiveRun, type AdaptiveOptions, type AdaptiveResult } from "./run.ts";

const STABLE_PAIRS = ["P2-P1", "P3-P2", "P3-P1"];

function wholeError({ zeta, misfit }: Indicators): Float64Array {
  return zeta.map((square, cell) => square + misfit[cell]);
}

/** The conventional adaptive loop for Taylor–Hood elements: solve the whole system, estimate by ζ, mark, refine. */
export function adaptiveSaddle(mesh: Mesh, options?: AdaptiveOptions): AdaptiveResult {
  const settings = readFemOptions(ADAPTIVE_OPTIONS, options);
  const pair = `${settings.velocity}-${pressureElement(settings)}`;
  if (!STABLE_PAIRS.includes(pair)) {
    const message = `adaptiveSaddle needs a stable pair (${STABLE_PAIRS.join(", ")}), not ${pair}. Try adaptiveUzawa.`;
    throw new SaddlepointError("not-applicable", message);
  }
  const run = new AdaptiveRun(requireMesh(mesh), settings);
  let last: Indicators | undefined;

  return run.iterate(() => {
    if (last && !run.refine(wholeError(last))) return last;
    let result = run.level.solveSaddle();
    if (!result.converged && !last) {
      // Even these pairs are unstable on a mesh whose cells have too few edges off the boundary.
      run.moveTo(bisectAll(run.level.mesh));
      result = run.level.solveSaddle();
    }
    if (!result.converged) throw new NotConvergedError(result);
    return (last = run.estimate());
  });
}
