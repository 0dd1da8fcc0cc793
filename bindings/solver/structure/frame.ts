import type { Indices } from "../../engine/indices.ts";
import type { Operator } from "../../engine/operator.ts";
import { SparseMatrix } from "../../engine/sparse-matrix.ts";
import { Vector } from "../../engine/vector.ts";

/**
 * The unknowns in which a method works: its matrix is Π diag(left) K diag(right) Πᵀ, where (Πv)ᵢ = v[orderᵢ].
 * A part that is missing is the identity.
 */
export class Frame {
  readonly K: Operator;
  private readonly order: Indices | undefined;
  private readonly left: Vector | undefined;
  private readonly right: Vector | undefined;
  private readonly spare: Vector | undefined;

  constructor(K: Operator, { order, left, right }: { order?: Indices; left?: Vector; right?: Vector }) {
    this.order = order;
    this.left = left;
    this.right = right;
    this.spare = order && Vector.uninitialized(K.rows);
    this.K = K;
    if (!(K instanceof SparseMatrix)) return;
    const scaled = left || right ? K.scaledBy(left, right) : K;
    this.K = order ? scaled.select(order, order) : scaled;
    if (scaled !== K && scaled !== this.K) scaled.release();
  }

  /** r ← Π diag(left) r */
  enterResidual(r: Vector): Vector {
    if (this.left) r.setProduct(this.left, r);
    return this.reorder(r);
  }

  /** x ← diag(right) Πᵀ x */
  leaveSolution(x: Vector): Vector {
    if (this.order) x.scatter(this.spare!.copyFrom(x), this.order);
    return this.right ? x.setProduct(this.right, x) : x;
  }

  /** A left or right null vector of K as one of the method's matrix, in place. */
  enterNullVector(z: Vector, side: "left" | "right"): Vector {
    const inverse = this[side]?.clone().invert();
    if (inverse) z.setProduct(inverse, z);
    inverse?.release();
    return this.reorder(z);
  }

  private reorder(v: Vector): Vector {
    return this.order ? v.gather(this.spare!.copyFrom(v), this.order) : v;
  }
}
