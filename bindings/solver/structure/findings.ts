import type { Operator } from "../../engine/operator.ts";
import type { SparseMatrix } from "../../engine/sparse-matrix.ts";
import type { Vector } from "../../engine/vector.ts";
import type { NullSpace } from "./null-space.ts";
import type { Partition } from "./partition.ts";
import type { PenaltyRows } from "./penalty.ts";

/** What is known about a system before any method is chosen. */
export interface Findings {
  readonly K: Operator;
  /** K again, unless it is matrix-free. */
  readonly matrix: SparseMatrix | undefined;
  readonly diagonal: Vector | undefined;
  readonly partition: Partition | undefined;
  readonly nullSpace: NullSpace | undefined;
  readonly penalty: PenaltyRows | undefined;
}
