import { residual } from "../engine/operator.ts";
import { Vector } from "../engine/vector.ts";
import type { Iteration } from "../method/definition.ts";
import { Monitor, type Ending } from "../method/monitor.ts";
import type { PlanNode } from "../method/parameters.ts";
import { LinearSystem } from "../method/system.ts";
import { Composer, type Keepsakes } from "./composer.ts";
import type { Controls, SetUpPlan } from "./read-options.ts";
import { methods, preconditioners } from "./registry.ts";
import type { Reason } from "./result.ts";
import { Frame } from "./structure/frame.ts";
import type { Structure } from "./structure/structure.ts";

export interface Outcome {
  reason: Reason;
  detail?: string;
  iterations: number;
  residual: number;
  history: number[];
}

function wantsCanonicalForm(node: PlanNode | undefined): boolean {
  if (!node) return false;
  const { needs } = preconditioners.get(node.type) ?? methods.get(node.type)!;
  return (
    needs.includes("blocks") ||
    needs.includes("symmetric matrix") ||
    wantsCanonicalForm(node.preconditioner as PlanNode)
  );
}

/** One plan, set up for one matrix, in the current arena. */
export class Attempt {
  readonly plan: SetUpPlan;
  readonly notes: string[];
  private readonly structure: Structure;
  private readonly frame: Frame;
  private readonly iterate: Iteration;
  private readonly r: Vector;
  private readonly d: Vector;

  constructor(structure: Structure, plan: SetUpPlan, keepsakes: Keepsakes) {
    const { K, partition } = structure;
    const canonical =
      wantsCanonicalForm(plan.method) || wantsCanonicalForm(plan.preconditioner) ? partition : undefined;
    let left: Vector | undefined;
    if (canonical && (canonical.primalSign < 0 || canonical.dualSign < 0)) {
      left = Vector.uninitialized(K.rows).fill(canonical.primalSign);
      left.scatter(Vector.uninitialized(canonical.m).fill(canonical.dualSign), canonical.order.slice(canonical.n));
    }
    this.structure = structure;
    this.plan = plan;
    this.frame = new Frame(K, {
      left,
      order: canonical?.contiguous || !structure.matrix ? undefined : canonical?.order,
    });
    const system = new LinearSystem(this.frame.K, "K", canonical?.n);
    const composer = new Composer(keepsakes);
    this.iterate = composer.iteration(
      plan.method,
      system,
      composer.preconditioner(plan.method, plan.preconditioner, system),
    );
    this.notes = composer.notes;
    [this.r, this.d] = Vector.several(2, K.rows);
  }

  solve(b: Vector, x: Vector, controls: Controls, deadline: number): Outcome {
    const { r, d, frame } = this;
    const size = b.norm();
    if (size === 0) x.fill(0);
    const target = Math.max(controls.tolerance * size, controls.absoluteTolerance);
    const history: number[] = [];
    let norm = residual(this.structure.K, x, b, r).norm();
    const monitor = new Monitor(controls.stop === "preconditioned", (estimate): Ending | undefined => {
      const progress = { iteration: history.length, residual: (estimate * norm) / size };
      history.push(progress.residual);
      if (controls.onIteration?.(progress) === false) return "cancelled";
      return performance.now() > deadline ? "time-limit" : undefined;
    });
    history.push(norm / (size || 1));
    let reason: Reason | undefined;
    while (norm > target && !reason) {
      const left = controls.maxIterations - (history.length - 1);
      if (left <= 0) reason = "max-iterations";
      if (reason) break;
      frame.enterResidual(r).scale(1 / norm);
      this.iterate(r, d.fill(0), monitor.begin(1, target / norm, left));
      frame.leaveSolution(d).setSum(norm, d, 1, x);
      const finite = d.findNonFinite() < 0;
      if (finite) x.copyFrom(d);
      const before = norm;
      norm = residual(this.structure.K, x, b, r).norm();
      if (monitor.ending !== "converged") reason = monitor.ending ?? "stagnation";
      else if (!finite) reason = "breakdown";
      else if (monitor.weakened) reason = "converged";
      else if (norm > 0.9 * before) reason = "stagnation";
    }
    if (norm <= target) reason = "converged";
    return {
      reason: reason ?? "breakdown",
      detail: monitor.detail,
      iterations: history.length - 1,
      residual: norm / (size || 1),
      history,
    };
  }
}
