import { Arena } from "../engine/arena.ts";
import type { Vector } from "../engine/vector.ts";
import { Attempt } from "./attempt.ts";
import type { Keepsakes } from "./composer.ts";
import type { Options } from "./options.ts";
import type { Problem } from "./problem.ts";
import { readOptions, type Controls, type SetUpPlan } from "./read-options.ts";
import type { SolveReport } from "./result.ts";
import { splitOption } from "./structure/partition.ts";
import { Structure } from "./structure/structure.ts";

/** A solver whose matrix and vectors all stay in linear memory. It allocates in the arena that it was made in. */
export class ResidentSolver {
  readonly structure: Structure;
  private readonly arena = Arena.current;
  private readonly attempt: Attempt;
  private readonly setUpSeconds: number;

  constructor(problem: Problem, options: SetUpPlan, keepsakes: Keepsakes, started: number = performance.now()) {
    this.structure = new Structure(problem, options);
    const chosen = options.method.type === "auto" ? { ...options, method: "gmres" } : options;
    this.attempt = new Attempt(this.structure, readOptions(chosen).plan, keepsakes);
    this.setUpSeconds = (performance.now() - started) / 1000;
  }

  get plan(): Options {
    const { partition } = this.structure;
    return { ...(partition && { split: splitOption(partition) }), ...this.attempt.plan } as Options;
  }

  /** Solves K x = b, starting from what x holds. */
  solve(b: Vector, x: Vector, controls: Controls): SolveReport {
    const started = performance.now();
    const deadline = started + 1000 * (controls.timeLimit ?? Infinity);
    const { detail, ...outcome } = this.arena.run(() => this.attempt.solve(b, x, controls, deadline));
    const { tolerance, absoluteTolerance, maxIterations, stop } = controls;
    return {
      ...outcome,
      converged: outcome.reason === "converged",
      message: `${outcome.reason} after ${outcome.iterations} steps${detail ? `: ${detail}` : ""}`,
      plan: { ...this.plan, tolerance, absoluteTolerance, maxIterations, stop },
      notes: this.attempt.notes,
      abandoned: [],
      seconds: { setup: this.setUpSeconds, solve: (performance.now() - started) / 1000 },
      memoryBytes: this.arena.totalBytes,
    };
  }
}
