import type { CsrMatrix } from "../base/matrix.ts";
import { multiply } from "../base/csr.ts";
import { plainVector } from "../io/plain-system.ts";
import type { Controls } from "../solver/read-options.ts";
import { sampleOf, type NullSpace } from "./structure.ts";
import { norm, project } from "./vectors.ts";

/** A diagonal this many times the off-diagonal entries fixes a boundary value by penalty. */
const PENALTY_RATIO = 1e7;
const ROUNDING_LEVEL = 8 * Number.EPSILON;

function findPenaltyRows({ rows, rowPtr, colIdx, values }: CsrMatrix, diagonal: Float64Array): number[] {
  const offDiagonal = (i: number): number => {
    let sum = 0;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (colIdx[k] !== i) sum += Math.abs(values[k]);
    return sum;
  };
  const sums = Float64Array.from(sampleOf(rows), offDiagonal).filter((sum) => sum > 0);
  const typical = sums.sort()[sums.length >> 1] ?? Infinity;
  const found: number[] = [];
  diagonal.forEach((value, i) => {
    if (Math.abs(value) > PENALTY_RATIO * typical && Math.abs(value) > PENALTY_RATIO * offDiagonal(i)) found.push(i);
  });
  return found;
}

/**
 * Says what PETSc has to solve, and whether what comes back solves the caller's system.
 *
 * PETSc solves for a correction to `start`. That takes in x0, and it takes penalty rows out of the right side: they
 * would dominate its norm, and any x would seem to have converged.
 */
export class Verifier {
  readonly start: Float64Array;
  /** b − K·start, without the part that no x can match. */
  readonly rightSide: Float64Array;
  /** The norm to which PETSc has to bring the residual. */
  readonly target: number;
  /** What residuals are relative to. */
  readonly size: number;
  /** The norm of the part of b outside the range of K, where that is known. */
  readonly inconsistency: number | undefined;
  /** Whether that part is more than the tolerance allows, and the caller has not asked for least squares. */
  readonly inconsistent: boolean = false;
  readonly penaltyRows: number[];
  private readonly K: CsrMatrix;
  private readonly b: Float64Array;
  private readonly diagonal: Float64Array;
  private readonly nullBasis: Float64Array[];
  private readonly allowed: (size: number) => number;
  private readonly allowedWithoutPenalty: number;

  constructor(
    K: CsrMatrix,
    diagonal: Float64Array,
    b: Float64Array,
    nullSpace: NullSpace | undefined,
    controls: Controls,
  ) {
    this.K = K;
    this.b = b;
    this.diagonal = diagonal;
    this.nullBasis = nullSpace?.basis ?? [];
    this.allowed = (size) => Math.max(controls.tolerance * size, controls.absoluteTolerance);
    const leftBasis = nullSpace?.twoSided ? nullSpace.basis : [];
    let outside = 0;
    if (nullSpace?.twoSided) {
      const projected = project(b.slice(), leftBasis);
      this.inconsistency = norm(b.map((entry, i) => entry - projected[i]));
      const excessive = this.inconsistency > Math.max(this.allowed(norm(b)), 100 * ROUNDING_LEVEL * norm(b));
      this.inconsistent = excessive && !nullSpace.given;
      if (excessive || nullSpace.given)
        this.b = norm(projected) > ROUNDING_LEVEL * norm(b) ? projected : projected.fill(0);
      else outside = this.inconsistency;
    }
    this.size = norm(this.b);
    this.penaltyRows = findPenaltyRows(K, diagonal);

    const fromZero = this.withoutPenalty(this.residual(this.settle(new Float64Array(K.rows))));
    this.allowedWithoutPenalty = this.allowed(Math.min(this.size, norm(fromZero) || this.size));
    const guess = controls.x0 && plainVector(controls.x0, "x0", K.rows).slice();
    this.start = this.settle(guess && this.size > 0 ? guess : new Float64Array(K.rows));
    this.rightSide = project(this.withoutPenalty(this.residual(this.start)), leftBasis);
    this.target =
      this.allowedWithoutPenalty * Math.sqrt(Math.max(0.01, 1 - (outside / this.allowedWithoutPenalty || 0) ** 2));
  }

  /** Gives x, in place, the parts that are known exactly, and recomputes its relative residual. */
  check(x: Float64Array): { residual: number; passes: boolean } {
    const r = this.residual(this.settle(project(x, this.nullBasis)));
    const whole = norm(r);
    const passes = whole <= this.allowed(this.size) && norm(this.withoutPenalty(r)) <= this.allowedWithoutPenalty;
    return { residual: whole === 0 ? 0 : whole / this.size, passes };
  }

  private residual(x: Float64Array): Float64Array {
    const r = multiply(this.K, x);
    for (let i = 0; i < r.length; i++) r[i] = this.b[i] - r[i];
    return r;
  }

  /** Solves each penalty row for its own unknown. */
  private settle(x: Float64Array): Float64Array {
    const { rowPtr, colIdx, values } = this.K;
    for (const i of this.penaltyRows) {
      let rest = this.b[i];
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (colIdx[k] !== i) rest -= values[k] * x[colIdx[k]];
      x[i] = rest / this.diagonal[i];
    }
    return x;
  }

  private withoutPenalty(r: Float64Array): Float64Array {
    for (const i of this.penaltyRows) r[i] = 0;
    return r;
  }
}
