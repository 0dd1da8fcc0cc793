import { SaddlepointError } from "../base/errors.ts";
import { Arena } from "../engine/arena.ts";
import type { Operator } from "../engine/operator.ts";
import { SparseMatrix } from "../engine/sparse-matrix.ts";

/** The blocks of K = [[A, Bt], [B, −C]], A n×n and B m×n. Each is cut out when it is first used. */
export class Blocks {
  readonly n: number;
  readonly m: number;
  private readonly K: SparseMatrix;
  private readonly arena = Arena.current;
  private readonly cut = new Map<string, SparseMatrix>();

  constructor(K: SparseMatrix, n: number) {
    this.K = K;
    this.n = n;
    this.m = K.rows - n;
  }

  get A(): SparseMatrix {
    return this.once("A", () => this.K.block(0, this.n, 0, this.n));
  }

  get B(): SparseMatrix {
    return this.once("B", () => this.K.block(this.n, this.K.rows, 0, this.n));
  }

  /** The upper right block: Bᵀ for most systems, but not for all. */
  get Bt(): SparseMatrix {
    return this.once("Bt", () => this.K.block(0, this.n, this.n, this.K.rows));
  }

  /** The negated lower right block; it may have no entries. */
  get C(): SparseMatrix {
    return this.once("C", () => {
      const C = this.K.block(this.n, this.K.rows, this.n, this.K.rows);
      C.values.scale(-1);
      return C;
    });
  }

  private once(name: string, extract: () => SparseMatrix): SparseMatrix {
    if (!this.cut.has(name)) this.cut.set(name, this.arena.run(extract));
    return this.cut.get(name)!;
  }
}

/** A square operator that a method is asked to invert, with what is known about it. */
export class LinearSystem {
  readonly K: Operator;
  /** What messages call it: "K", "A", "αI + H". */
  readonly name: string;
  private readonly split: Blocks | undefined;

  /** `split` is the number of primal unknowns, which come first. */
  constructor(K: Operator, name: string, split?: number) {
    this.K = K;
    this.name = name;
    this.split = split !== undefined && K instanceof SparseMatrix ? new Blocks(K, split) : undefined;
  }

  get size(): number {
    return this.K.rows;
  }

  get hasEntries(): boolean {
    return this.K instanceof SparseMatrix;
  }

  get hasBlocks(): boolean {
    return this.split !== undefined;
  }

  /** For methods that need "entries". */
  get matrix(): SparseMatrix {
    if (this.K instanceof SparseMatrix) return this.K;
    throw new SaddlepointError(
      "not-applicable",
      `The entries of ${this.name} are needed, but only its action is known.`,
    );
  }

  /** For methods that need "blocks". */
  get blocks(): Blocks {
    if (this.split) return this.split;
    throw new SaddlepointError("not-applicable", `The blocks of ${this.name} are needed, but it has none.`);
  }
}
