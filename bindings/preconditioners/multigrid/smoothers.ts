import type { Level } from "../../engine/multigrid/level.ts";
import { Tridiagonal } from "../../spectrum/tridiagonal.ts";

export const SMOOTHERS = ["chebyshev", "jacobi", "gauss-seidel"] as const;
export type SmootherName = (typeof SMOOTHERS)[number];

/** Smooths x on one level. Before and after the coarse correction it is each other's adjoint. */
export type Smoother = (phase: "before" | "after", fromZero: boolean) => void;

/** Gershgorin's bound is close to ρ up to here, as it is for an M-matrix. */
const TIGHT_BOUND = 2.05;
const LANCZOS_STEPS = 6;
/** A few Lanczos steps fall short of ρ by less than this. */
const SAFETY = 1.05;
/** Chebyshev smoothing damps the eigenvalues from ρ down to this share of it. */
const SMOOTHED_SHARE = 1 / 6;

/** ρ(diag(A)⁻¹A), a little too large rather than too small. */
export function spectralRadius(level: Level, bound: number): number {
  if (bound <= TIGHT_BOUND && bound > 1.9) return bound;
  const T = new Tridiagonal();
  let coupling = 0;
  for (const { alpha, beta } of level.lanczos(LANCZOS_STEPS)) {
    T.append(alpha, coupling);
    coupling = beta;
  }
  return Math.min(bound, Math.max(1, SAFETY * T.largestEigenvalue() || 1));
}

/** The inverse roots of the Chebyshev polynomial on [low, high]: Richardson steps with them apply that polynomial. */
function chebyshevWeights(degree: number, low: number, high: number): number[] {
  const root = (k: number): number => (high + low) / 2 + ((high - low) / 2) * Math.cos((Math.PI * (k + 0.5)) / degree);
  return Array.from({ length: degree }, (_, k) => 1 / root(k));
}

export function createSmoother(name: SmootherName, steps: number, level: Level, radius: () => number): Smoother {
  if (name === "gauss-seidel") {
    return (phase, fromZero) => {
      for (let step = 0; step < steps; step++) level.sweep(phase === "after", fromZero && step === 0);
    };
  }
  const rho = radius();
  const weights =
    name === "jacobi"
      ? Array.from({ length: steps }, () => 4 / (3 * rho))
      : chebyshevWeights(steps, SMOOTHED_SHARE * rho, rho);
  return (_phase, fromZero) => level.relax(weights, fromZero);
}
