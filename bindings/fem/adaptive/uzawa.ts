import { positive } from "../../method/parameters.ts";
import { readFemOptions } from "../input.ts";
import { requireMesh, type Mesh } from "../mesh/mesh.ts";
import { ADAPTIVE_OPTIONS, AdaptiveRun, below, rootOfSum, type AdaptiveOptions, type AdaptiveResult } from "./run.ts";

export interface AdaptiveUzawaOptions extends AdaptiveOptions {
  /** The step of the pressure, below 2. Default 1. */
  alpha?: number;
  /** How fast the tolerance of the velocity shrinks. Keep it above Uzawa's own rate. Default 0.95. */
  gamma?: number;
  /** That tolerance at the start. By default the first ζ. */
  epsilon?: number;
}

const OPTIONS = {
  ...ADAPTIVE_OPTIONS,
  alpha: below(2, "Pressure step", 1),
  gamma: below(1, "Decay of the inner tolerance", 0.95),
  epsilon: positive("First inner tolerance"),
};

/**
 * Bänsch, Morin and Nochetto, An adaptive Uzawa FEM for the Stokes problem: convergence without the inf-sup condition.
 *
 * Uzawa's iteration on the differential equation itself. Step j solves −ΔU = F − ∇P adaptively until η ≤ ε γʲ, and
 * then sets P ← P − α Π div U. No discrete saddle-point system is solved, so the pair of elements need not be stable.
 */
export function adaptiveUzawa(mesh: Mesh, options?: AdaptiveUzawaOptions): AdaptiveResult {
  const settings = readFemOptions(OPTIONS, options);
  const { alpha, gamma } = settings;
  let { epsilon } = settings;
  const run = new AdaptiveRun(requireMesh(mesh), settings);

  return run.iterate((j) => {
    for (;;) {
      run.level.solveVelocity();
      const indicators = run.estimate();
      const { eta, misfit, error } = indicators;
      const tolerance = (epsilon ??= error) * gamma ** j;
      const excess = [eta, misfit].find((squares) => rootOfSum(squares) > tolerance);
      if (excess && !run.accepts(indicators) && run.refine(excess)) continue;
      run.level.updatePressure(alpha);
      return indicators;
    }
  });
}
