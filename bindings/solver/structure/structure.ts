import type { Operator } from "../../engine/operator.ts";
import { SparseMatrix } from "../../engine/sparse-matrix.ts";
import type { Vector } from "../../engine/vector.ts";
import { invalidOption } from "../../method/parameters.ts";
import type { Problem } from "../problem.ts";
import type { SetUpPlan } from "../read-options.ts";
import { findPartition, type Partition } from "./partition.ts";

/** What was recognised in a system, whichever method goes on to solve it. */
export class Structure {
  readonly K: Operator;
  /** K again, unless it is matrix-free. */
  readonly matrix: SparseMatrix | undefined;
  readonly diagonal: Vector | undefined;
  readonly partition: Partition | undefined;

  constructor({ K, split }: Problem, plan: SetUpPlan) {
    if (split !== undefined && plan.split !== undefined && plan.split !== split) {
      throw invalidOption(`options.split does not agree with the blocks, whose A has ${split} rows. Leave it out.`);
    }
    this.K = K;
    this.matrix = K instanceof SparseMatrix ? K : undefined;
    this.diagonal = this.matrix?.diagonal();
    this.partition = findPartition(K, this.diagonal, split ?? plan.split);
  }
}
