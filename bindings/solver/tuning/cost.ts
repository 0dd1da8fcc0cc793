import type { SolveReport } from "../result.ts";

/** Above the cost of any run that makes progress. */
const NO_PROGRESS = 1e9;

/**
 * The steps that a run took, or would take, to bring the relative residual down to `target`. It is a real number, so
 * that the search sees a slope between whole counts, and among runs that were cut short or that diverge.
 */
export function estimatedSteps({ converged, reason, history }: SolveReport, target: number): number {
  const steps = history.length - 1;
  const last = history[steps];
  if (steps === 0) return converged ? 0 : Infinity;
  if (converged) {
    const lastShare = Math.log(target / history[steps - 1]) / Math.log(last / history[steps - 1]);
    return steps - 1 + (lastShare > 0 && lastShare < 1 ? lastShare : 1);
  }
  const half = Math.floor(steps / 2);
  const growth = Math.log(last / history[half]) / (steps - half);
  if (Number.isNaN(growth)) return Infinity;
  if (growth >= 0 || reason !== "max-iterations") return NO_PROGRESS * (2 + Math.tanh(growth));
  return Math.min(steps + Math.max(Math.log(target / last) / growth, 1), NO_PROGRESS);
}
