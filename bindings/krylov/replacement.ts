import { byRows } from "../engine/by-rows.ts";
import type { SystemInSingles } from "../engine/in-singles.ts";
import { residual } from "../engine/operator.ts";
import { Singles } from "../engine/singles.ts";
import type { SparseMatrix } from "../engine/sparse-matrix.ts";
import { Vector } from "../engine/vector.ts";
import type { Iteration } from "../method/definition.ts";
import type { Monitor } from "../method/monitor.ts";
import type { TwoSidedRun } from "./shadow.ts";

/** The residual is replaced when it has fallen to this share of its peak, or after this many steps. */
const FALL = 1e-3;
const LONGEST_STRETCH = 25;
/** Rounding moves the residual by about this share of the iterate, as the scaled K has entries near 1. */
const ROUNDING = 2e-7;
/** Singles are given up if a replacement finds that they were wrong by this share of the peak. */
const WIDEST_GAP = 0.05;
/** The norm that b gets, so that the squares of residuals from 1e-16 to 1e9 times it are normal singles. */
const START_NORM = 1e9;

/**
 * Runs a recurrence on singles, and now and then adds its iterate to x and replaces its residual by the true one (van
 * der Vorst and Ye, Residual replacement strategies for Krylov subspace iterative methods for the convergence of true
 * residuals). The recurrence goes on undisturbed, and x reaches double precision. Where that fails, `fallback` solves
 * this system and all later ones.
 */
export function withReplacement(
  matrix: SparseMatrix,
  system: SystemInSingles,
  run: TwoSidedRun<Singles>,
  fallback: () => Iteration,
): Iteration {
  const K = byRows(matrix);
  const measure = { weights: system.weights, unit: 1 };
  const [r, d, shadow] = Array.from({ length: 3 }, () => Singles.zeros(system.length, measure));
  const spare = Vector.uninitialized(K.rows);
  let failed = false;

  function attempt(b: Vector, x: Vector, monitor: Monitor): void {
    const factor = (START_NORM * system.unit) / monitor.startNorm;
    measure.unit = system.unit / factor;
    let [peak, since] = [monitor.startNorm, monitor.steps];

    function addIterate(): void {
      system.leave(d, 1 / factor, spare);
      x.addScaled(1, spare);
    }

    /** Returns the true norm, or NaN if the recurrence had strayed too far. */
    function replace(): number {
      addIterate();
      const norm = residual(K, x, b, spare).norm();
      system.enter(spare, factor, d);
      const gap = r.setSumAndNorm(1, d, -1, r);
      r.copyFrom(d);
      d.clear();
      return gap <= WIDEST_GAP * peak ? norm : NaN;
    }

    function needsReplacement(estimate: number): boolean {
      const { target, steps } = monitor;
      if (estimate > Math.max(target, FALL * peak) && steps - since < LONGEST_STRETCH) return false;
      const doubt = ROUNDING * (d.setSumAndNorm(1, d, 0, d) + peak);
      // At the end the solver checks x itself, and runs again if that has made headway.
      return doubt > (estimate > target ? target / 2 : WIDEST_GAP * peak);
    }

    function step(estimate: number): boolean {
      peak = Math.max(peak, estimate);
      if (!needsReplacement(estimate)) return !(estimate < Infinity) || monitor.step(estimate);
      [peak, since] = [replace(), monitor.steps];
      return !(peak < Infinity) || monitor.step(peak);
    }

    system.enter(b, factor, r);
    shadow.setSum(1 / r.norm(), r, 0, r);
    run(r, shadow, d.clear(), { target: monitor.target, step });
    addIterate();
  }

  return (b, x, monitor) => {
    if (!failed) attempt(b, x, monitor);
    failed = monitor.ending === undefined || failed;
    if (failed) fallback()(b, x.fill(0), monitor);
  };
}
