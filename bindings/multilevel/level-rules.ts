import { choice, integer, nonNegative, positive, withDefault } from "../method/parameters.ts";

/** What a step has done, in the norms |v|² = vᵀA v and ‖q‖² = qᵀW q. */
export interface StepSizes {
  /** Counted from 1 on each level. */
  step: number;
  /** |w| for this step's change w of x, and for the one before. */
  primalChange: number;
  primalChangeBefore: number;
  /** ‖δy‖ for the change of y that caused w. It is zero in the first step of "miu". */
  dualChange: number;
  /** ‖W⁻¹(B x − g)‖ after this step, and before it. */
  residual: number;
  residualBefore: number;
}

const M = positive("The continuity constant of B: eig(W⁻¹B A⁻¹Bᵀ) ≤ M²");
const R0 = nonNegative("Leave a level once M ‖δy‖ ≥ R0 |w|");
const r0 = positive("Leave a level once |w| has fallen by this factor in one step");
const carry = choice("Which iterate goes on to the next level", ["last", "previous"]);

/** The options of each method. */
export const RULE_OPTIONS = {
  miu: {
    M: withDefault(M, 1),
    alpha: positive("Step length, below 2/M². Default 0.6/M²"),
    R0: withDefault(R0, 2),
    r0: withDefault(r0, 3),
    carry: withDefault(carry, "previous"),
  },
  miug: { M: withDefault(M, 1), R0: withDefault(R0, Math.sqrt(1.99)), r0, carry: withDefault(carry, "last") },
  "miug-residual": { rho0: withDefault(positive("Leave a level once a step leaves more of the residual"), 0.81) },
  "miug-fixed": { steps: withDefault(integer("Steps on each level", 1), 5) },
};

export type MultilevelMethod = keyof typeof RULE_OPTIONS;

export interface RuleSettings {
  M?: number;
  R0?: number;
  r0?: number;
  rho0?: number;
  steps?: number;
}

/**
 * Whether the level has given all that it can. On an unstable pair further steps would feed the modes of y that B
 * hardly sees, which show as changes of y that are large beside those of x.
 */
export function exhausted(method: MultilevelMethod, settings: RuleSettings, sizes: StepSizes): boolean {
  const { M = 1, R0, r0, rho0, steps } = settings;
  const { step, primalChange, primalChangeBefore, dualChange, residual, residualBefore } = sizes;
  // The first change of x on a level mends the prolongation, and is no measure for the next.
  const comparable = step >= (method === "miu" ? 3 : 2);
  return (
    (R0 !== undefined && dualChange > 0 && M * dualChange >= R0 * primalChange) ||
    (r0 !== undefined && comparable && primalChangeBefore >= r0 * primalChange) ||
    (rho0 !== undefined && residual > rho0 * residualBefore) ||
    step === steps
  );
}
