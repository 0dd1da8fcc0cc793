import { SaddlepointError, type ErrorCode } from "../base/errors.ts";
import { Arena } from "../engine/arena.ts";
import { heap } from "../engine/heap.ts";
import type { Vector } from "../engine/vector.ts";
import { Attempt, type Outcome } from "./attempt.ts";
import { candidatesFor, type Candidate } from "./auto/candidates.ts";
import type { Keepsakes } from "./composer.ts";
import { explainByInconsistency } from "./least-squares.ts";
import { describeOutcome } from "./messages.ts";
import type { Options } from "./options.ts";
import type { Problem } from "./problem.ts";
import { readOptions, type Controls, type SetUpPlan } from "./read-options.ts";
import type { AbandonedPlan, Reason, SolveReport } from "./result.ts";
import { splitOption } from "./structure/partition.ts";
import { Structure } from "./structure/structure.ts";

/** Failures that speak against a plan rather than against the system or the caller's limits. */
const PLAN_FAULTS: Reason[] = ["stagnation", "breakdown", "diverged"];
const SET_UP_FAULTS: ErrorCode[] = ["not-applicable", "setup-failed", "out-of-memory"];
/** Up to this size, looking for the cause of a failure costs next to nothing. */
const SMALL_SYSTEM = 500;

/**
 * A solver whose matrix and vectors all stay in linear memory; it allocates in the arena that it was made in.
 * It goes through its candidate plans, of which a caller's own plan is the only one, until one succeeds.
 */
export class ResidentSolver {
  readonly structure: Structure;
  private readonly arena = Arena.current;
  private readonly options: SetUpPlan;
  private readonly keepsakes: Keepsakes;
  private readonly candidates: Candidate[];
  private readonly split: Options["split"];
  private readonly abandoned: AbandonedPlan[] = [];
  private running: { index: number; arena: Arena; attempt: Attempt } | undefined;
  /** Where the next solve begins if nothing is running. */
  private favourite = 0;
  private setUpSeconds = 0;
  private peakBytes = 0;

  constructor(problem: Problem, options: SetUpPlan, keepsakes: Keepsakes, started: number = performance.now()) {
    this.options = options;
    this.keepsakes = keepsakes;
    const held = this.bytesOfOthers();
    this.structure = new Structure(problem, options);
    this.split = this.structure.partition && splitOption(this.structure.partition);
    this.candidates = candidatesFor(this.structure, options, keepsakes);
    this.setUpFrom(0);
    this.peakBytes = heap.peakBytes - held;
    this.setUpSeconds = (performance.now() - started) / 1000;
  }

  get plan(): Options {
    return this.publish((this.running ?? this.arena.run(() => this.setUpFrom(this.favourite))).attempt.plan);
  }

  /** Solves K x = b, starting from what x holds. */
  solve(b: Vector, x: Vector, controls: Controls): SolveReport {
    const started = performance.now();
    const setUpBefore = this.setUpSeconds;
    const held = this.bytesOfOthers();
    const deadline = started + 1000 * (controls.timeLimit ?? Infinity);
    const { outcome, attempt } = this.arena.run(() => this.search(b, x, controls, deadline));
    this.peakBytes = Math.max(this.peakBytes, heap.peakBytes - held);

    const { reason, residual, history, inconsistency, backwardError } = outcome;
    const plan = this.publish(attempt.plan);
    plan.tolerance = controls.tolerance;
    plan.absoluteTolerance = controls.absoluteTolerance;
    plan.maxIterations = controls.maxIterations;
    plan.stop = controls.stop;
    const report: SolveReport = {
      converged: reason === "converged",
      reason,
      message: describeOutcome(outcome, controls, this.structure.nullSpace, this.automatic),
      iterations: history.length - 1,
      residual,
      history,
      plan,
      notes: this.structure.notes.concat(attempt.notes),
      abandoned: this.abandoned.slice(),
      seconds: {
        setup: this.setUpSeconds,
        solve: (performance.now() - started) / 1000 - (this.setUpSeconds - setUpBefore),
      },
      memoryBytes: this.peakBytes,
    };
    if (inconsistency !== undefined) report.inconsistency = inconsistency;
    if (backwardError !== undefined) report.backwardError = backwardError;
    return report;
  }

  private get automatic(): boolean {
    return this.options.method.type === "auto";
  }

  /** Restarts the heap's record of its peak, and returns what in it is not ours. */
  private bytesOfOthers(): number {
    heap.peakBytes = heap.bytesInUse;
    return heap.bytesInUse - this.arena.totalBytes;
  }

  private publish(plan: SetUpPlan): Options {
    return (this.split === undefined ? { ...plan } : { ...plan, split: this.split }) as Options;
  }

  /** Sets up the first candidate from `first` on that can be set up. */
  private setUpFrom(first: number): NonNullable<ResidentSolver["running"]> {
    this.running?.arena.dispose();
    this.running = undefined;
    for (let index = first; ; index++) {
      if (this.candidates[index].skip?.()) continue;
      const started = performance.now();
      const arena = this.arena.adopt(new Arena());
      const { plan } = readOptions(this.candidates[index].options);
      try {
        return (this.running = {
          index,
          arena,
          attempt: arena.run(() => new Attempt(this.structure, plan, this.keepsakes)),
        });
      } catch (error) {
        arena.dispose();
        const movable = error instanceof SaddlepointError && SET_UP_FAULTS.includes(error.code);
        if (!movable || index + 1 === this.candidates.length) throw error;
        this.abandon(plan, error.message, 0, started);
      } finally {
        this.setUpSeconds += (performance.now() - started) / 1000;
      }
    }
  }

  private abandon(plan: SetUpPlan, why: string, iterations: number, started: number): void {
    const entry = { plan: this.publish(plan), why, iterations, seconds: (performance.now() - started) / 1000 };
    if (this.abandoned.push(entry) > this.candidates.length) this.abandoned.shift();
  }

  private search(b: Vector, x: Vector, controls: Controls, deadline: number): { outcome: Outcome; attempt: Attempt } {
    let { index, arena, attempt } = this.running ?? this.setUpFrom(this.favourite);
    const last = this.candidates.length - 1;
    const temporary: Vector[] = [];
    const copyOfX = (): Vector => temporary[temporary.push(x.clone()) - 1];
    let best: { outcome: Outcome; attempt: Attempt; index: number; x?: Vector } | undefined;
    try {
      const start = index < last && x.norm() > 0 ? copyOfX() : undefined;
      for (;;) {
        const started = performance.now();
        const watch = index < last ? this.candidates[index].watch : undefined;
        const outcome = arena.run(() => attempt.solve(b, x, controls, deadline, watch));
        const doubtful = outcome.reason === "precision-limit" && outcome.residual > 1e-6;
        if (!PLAN_FAULTS.includes(outcome.reason) && !doubtful)
          return { outcome: this.explained(outcome, b, x, controls), attempt };
        if (!best || !(best.outcome.residual <= outcome.residual))
          best = { outcome, attempt, index, x: index < last ? copyOfX() : undefined };
        if (index === last) break;
        const where = `at a relative residual of ${outcome.residual.toExponential(1)}`;
        this.abandon(
          attempt.plan,
          `${outcome.reason} ${where}${outcome.detail ? `: ${outcome.detail}` : ""}`,
          outcome.history.length - 1,
          started,
        );
        if (start) x.copyFrom(start);
        else x.fill(0);
        this.favourite = best.index;
        ({ index, arena, attempt } = this.setUpFrom(index + 1));
      }
      if (best.x) {
        x.copyFrom(best.x);
        arena.dispose();
        this.running = undefined;
      }
      return { outcome: this.explained(best.outcome, b, x, controls), attempt: best.attempt };
    } finally {
      for (const vector of temporary) vector.release();
    }
  }

  /** Looks for an inconsistent singular system behind a failure, where the caller would bear the cost. */
  private explained(outcome: Outcome, b: Vector, x: Vector, controls: Controls): Outcome {
    const { reason } = outcome;
    const small = b.length <= SMALL_SYSTEM;
    const factors = this.automatic || this.options.method.type === "direct";
    const failed = PLAN_FAULTS.includes(reason) || reason === "precision-limit";
    const worthwhile = failed ? small || factors : small && reason === "max-iterations";
    if (!worthwhile || !this.structure.matrix) return outcome;
    return explainByInconsistency(this.structure, b, x, outcome, controls) ?? outcome;
  }
}
