import type { Interval } from "../../spectrum/index.ts";

// What the ends of a few spectra say about the speed of a step. Only scalars appear here.

export interface Spectra {
  /** Of Q_A⁻¹A. */
  eta: Interval;
  /** Of Q⁻¹(C + B Q_A⁻¹Bᵀ), without its zeros. */
  mu: Interval;
  /** Of Q⁻¹C. */
  kappa: Interval;
}

/** The larger magnitude of the roots of λ² − sum·λ + product. */
export function rootRadius(sum: number, product: number): number {
  const discriminant = (sum * sum) / 4 - product;
  return discriminant < 0 ? Math.sqrt(product) : Math.abs(sum) / 2 + Math.sqrt(discriminant);
}

/**
 * The spectral radius of the iteration, exact for Q_A = A and C = 0 and otherwise an estimate. Each eigenvalue is
 * 1 − ωη or a root of
 *
 *     (λ − 1 + ωη)(λ − 1 + τκ) + ωτ(μ − κ)(cλ + 1 − c) = 0
 *
 * for Rayleigh quotients η, μ and κ ≤ μ, and the largest is found at a corner of their range.
 */
export function predictedRadius(spectra: Spectra, omega: number, tau: number, coupling: number): number {
  let radius = 0;
  for (const eta of [spectra.eta.min, spectra.eta.max]) {
    for (const kappa of [spectra.kappa.min, Math.min(spectra.mu.min, spectra.kappa.max), spectra.kappa.max]) {
      for (const mu of [spectra.mu.min, spectra.mu.max]) {
        const [primal, dual, cross] = [1 - omega * eta, 1 - tau * kappa, omega * tau * Math.max(mu - kappa, 0)];
        const root = rootRadius(primal + dual - coupling * cross, primal * dual + (1 - coupling) * cross);
        radius = Math.max(radius, Math.abs(primal), root);
      }
    }
  }
  return radius;
}

/** Where in (0, high) the cost is least, by ever finer geometric grids. */
export function minimizer(cost: (value: number) => number, high: number): number {
  const POINTS = 24;
  let [from, to] = [1e-8 * high, high];
  let [best, least] = [from, Infinity];
  for (let round = 0; round < 7; round++) {
    const ratio = (to / from) ** (1 / POINTS);
    for (let k = 1; k < POINTS; k++) {
      const value = from * ratio ** k;
      const found = cost(value);
      if (found < least) [best, least] = [value, found];
    }
    [from, to] = [best / ratio, Math.min(best * ratio, high)];
  }
  return best;
}

/**
 * The quasi-optimal pair of Bai and Wang for C = 0: τ is the largest root of τ³ + aτ² + bτ + c. For Q_A = A it is the
 * optimum τ = 1/√(μ₁μ₂), ω = 4√(μ₁μ₂)/(√μ₁ + √μ₂)² of Bai, Parlett and Wang.
 */
export function quasiOptimalPair({ eta, mu }: Spectra): { omega: number; tau: number } {
  // In these units of τ the coefficients neither overflow nor depend on the scale of Q.
  const unit = eta.max / mu.max;
  const [low, ratio] = [eta.min / eta.max, mu.min / mu.max];
  const a = (2 * (1 - 2 * low)) / (1 + ratio);
  const b = (low * (low - 2)) / ratio;
  const c = (2 * low * low) / (ratio * (1 + ratio));
  const p = a * a - 3 * b;
  const cosine = (9 * a * b - 2 * a ** 3 - 27 * c) / (2 * p ** 1.5);
  const root = (2 * Math.sqrt(p) * Math.cos(Math.acos(Math.min(Math.max(cosine, -1), 1)) / 3) - a) / 3;
  const tau = unit * root;
  return { omega: 4 / ((mu.min + mu.max) * tau + 2 * eta.max), tau };
}
