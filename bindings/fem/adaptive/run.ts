import { SaddlepointError } from "../../base/errors.ts";
import { isRecord } from "../../base/matrix.ts";
import { choice, integer, nonNegative, parameter, withDefault, type Settings } from "../../method/parameters.ts";
import type { Options } from "../../solver/options.ts";
import type { Field } from "../fields/field.ts";
import { squaredNorms, total } from "../fields/norms.ts";
import type { Mesh, SimplexMesh } from "../mesh/mesh.ts";
import { STOKES_DATA, requireBalancedFlux, type StokesData } from "../systems/stokes.ts";
import { estimate, type Indicators } from "./estimator.ts";
import { StokesLevel } from "./level.ts";
import { REFINEMENTS, refineWhereLargest, type MarkingRule } from "./marking.ts";

/** The figures of one outer step. */
export interface AdaptiveStep {
  step: number;
  cells: number;
  /** All coefficients of velocity and pressure, with those on the boundary. */
  unknowns: number;
  /** The estimator of the velocity's error for the given pressure. */
  eta: number;
  /** The estimator of the whole error ‖∇(u − U)‖ + ‖p − P‖, which it bounds up to a constant. */
  zeta: number;
  /** ζ / (‖∇U‖ + ‖P‖) */
  estimate: number;
  /** How many meshes the step solved on. */
  solves: number;
}

export interface StokesSolution {
  mesh: Mesh;
  velocity: Field;
  /** Its mean is zero. */
  pressure: Field;
}

export interface AdaptiveResult extends StokesSolution {
  converged: boolean;
  reason: "converged" | "max-steps" | "max-unknowns" | "cancelled";
  history: AdaptiveStep[];
}

export interface AdaptiveOptions extends StokesData {
  /** Converged means ζ ≤ max(tolerance · (‖∇U‖ + ‖P‖), absoluteTolerance). Default 0.05. */
  tolerance?: number;
  /** Default 0. */
  absoluteTolerance?: number;
  /** Default 500. */
  maxSteps?: number;
  /** A mesh with more is not refined further. Default 200,000. */
  maxUnknowns?: number;
  /** The share of the squared estimator that the marked cells hold. Default 0.1. */
  theta?: number;
  /** "bisect-twice", the default, halves the marked cells. "interior-node" is the rule of the convergence proof. */
  refinement?: MarkingRule["refinement"];
  /** The share of the load's oscillation that "interior-node" marks as well. Default 0.1. */
  thetaF?: number;
  /** Options for the linear solves. By default the automatic plan. */
  solver?: Options;
  /** Called after each outer step. Returning `false` cancels the run. */
  onStep?: (progress: AdaptiveStep & StokesSolution) => unknown;
  /** `"return"` gives the last solution in place of an error when the run ends short of the tolerance. */
  onFailure?: "throw" | "return";
}

/** A number in (0, limit). */
export function below(limit: number, summary: string, fallback: number) {
  const accepts = (value: unknown): boolean => typeof value === "number" && value > 0 && value < limit;
  return withDefault(parameter<number>(summary, `a number above 0 and below ${limit}`, accepts), fallback);
}

export const ADAPTIVE_OPTIONS = {
  ...STOKES_DATA,
  tolerance: withDefault(nonNegative("Relative estimator"), 0.05),
  absoluteTolerance: withDefault(nonNegative("Absolute estimator"), 0),
  maxSteps: withDefault(integer("Most outer steps", 1), 500),
  maxUnknowns: withDefault(integer("Most unknowns", 1), 200_000),
  theta: below(1, "Bulk share", 0.1),
  refinement: withDefault(choice("Refinement rule", REFINEMENTS), "bisect-twice"),
  thetaF: below(1, "Share of the oscillation", 0.1),
  solver: parameter<Options>("Linear solves", "an object of options for solve", isRecord),
  onStep: parameter<AdaptiveOptions["onStep"]>("Callback", "a function", (f) => typeof f === "function"),
  onFailure: choice("What a failed run does", ["throw", "return"]),
};
type AdaptiveSettings = Settings<typeof ADAPTIVE_OPTIONS>;

export function rootOfSum(squares: Float64Array): number {
  return Math.sqrt(total(squares));
}

/** What the adaptive methods share: the current level, its refinement, the record of steps, and when to stop. */
export class AdaptiveRun {
  level: StokesLevel;
  private readonly settings: AdaptiveSettings;
  private readonly history: AdaptiveStep[] = [];
  private solves = 0;

  constructor(mesh: SimplexMesh, settings: AdaptiveSettings) {
    requireBalancedFlux(mesh, settings.boundary);
    this.settings = settings;
    this.level = new StokesLevel(mesh, settings);
  }

  /** Estimates the error of the solution that has just been computed. */
  estimate(): Indicators {
    this.solves++;
    return estimate(this.level.load, this.level.velocity, this.level.pressure);
  }

  /** Moves to a finer mesh, or returns false where the limit forbids it. */
  refine(squares: Float64Array): boolean {
    const { level, settings } = this;
    if (level.unknowns > settings.maxUnknowns) return false;
    this.moveTo(refineWhereLargest(level.mesh, squares, level.load.remainders, settings));
    return true;
  }

  moveTo(mesh: SimplexMesh): void {
    this.level.dispose();
    this.level = new StokesLevel(mesh, this.settings, this.level);
  }

  /** Calls `step`, which returns its last indicators and whether it could refine as it had to, until the run ends. */
  iterate(step: (number: number) => { indicators: Indicators; blocked: boolean }): AdaptiveResult {
    try {
      for (;;) {
        const { indicators, blocked } = step(this.history.length + 1);
        const reason = this.record(indicators, blocked);
        if (reason) return this.conclude(reason);
      }
    } finally {
      this.level.dispose();
    }
  }

  private get solution(): StokesSolution {
    const { mesh, velocity, pressure } = this.level;
    return { mesh, velocity, pressure };
  }

  private record(indicators: Indicators, blocked: boolean): AdaptiveResult["reason"] | undefined {
    const { tolerance, absoluteTolerance, maxSteps, onStep } = this.settings;
    const { mesh, unknowns, pressure } = this.level;
    const [eta, zeta] = [rootOfSum(indicators.eta), rootOfSum(indicators.zeta)];
    if (!Number.isFinite(zeta)) {
      throw new SaddlepointError(
        "invalid-input",
        "The error estimator overflows. Rescale the load and the boundary values.",
      );
    }
    const size = indicators.velocityNorm + rootOfSum(squaredNorms(pressure));
    const step = this.history.length + 1;
    const figures = {
      step,
      cells: mesh.cellCount,
      unknowns,
      eta,
      zeta,
      estimate: zeta && zeta / size,
      solves: this.solves,
    };
    this.history.push(figures);
    this.solves = 0;

    const cancelled = onStep?.({ ...figures, ...this.solution }) === false;
    if (zeta <= Math.max(tolerance * size, absoluteTolerance)) return "converged";
    if (cancelled) return "cancelled";
    if (blocked) return "max-unknowns";
    return step >= maxSteps ? "max-steps" : undefined;
  }

  private conclude(reason: AdaptiveResult["reason"]): AdaptiveResult {
    const { history, settings } = this;
    const converged = reason === "converged";
    if (converged || settings.onFailure === "return") return { ...this.solution, converged, reason, history };
    const { step, unknowns, estimate } = history.at(-1)!;
    throw new SaddlepointError(
      "not-converged",
      `The adaptive run ended (${reason}) in step ${step} with ${unknowns} unknowns and an estimate of ` +
        `${estimate.toPrecision(3)}, above the tolerance ${settings.tolerance}. Raise the tolerance, the limit or the ` +
        `degree of the elements, or get the last solution with onFailure: "return".`,
    );
  }
}
