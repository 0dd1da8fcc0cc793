import { Arena } from "../arena.ts";
import type { Copies } from "../copies.ts";
import { bytesAt } from "../heap.ts";
import { kernels, withScratch } from "../module.ts";
import { MAX_THREADS, finePartsFor, runParts } from "../parts.ts";
import { sliceMatrix } from "../sliced-matrix.ts";
import type { SparseMatrix } from "../sparse-matrix.ts";
import { Vector } from "../vector.ts";

type Components = Omit<Copies, "scalar">;

const BUFFER_BYTES = 4096;

/** How the vectors of a cycle are stored: doubles, or singles with the components of a node side by side. */
export class Layout {
  readonly single: boolean;
  readonly lanes: number;
  readonly components: Components;
  private readonly buffers = Arena.current.allocate(BUFFER_BYTES * MAX_THREADS);

  constructor(single: boolean, components: Components) {
    this.single = single;
    this.components = components;
    this.lanes = components.count === 3 ? 4 : components.count;
  }

  /** The bytes of a vector on n nodes, padded to a whole SIMD value. */
  bytes(n: number): number {
    return 16 * Math.ceil((n * (this.single ? 4 * this.lanes : 8)) / 16);
  }

  vector(n: number): number {
    return Vector.zeros(this.bytes(n) / 8).address;
  }

  /** diag(left) A diag(right), laid out for these vectors. */
  matrix(A: SparseMatrix, left: Vector, right: Vector): LevelMatrix {
    const address = sliceMatrix(A, this.single ? 4 : 8, this.single ? 4 * this.lanes : 8, { left, right });
    return { address, work: A.entries * this.lanes };
  }

  multiply({ address, work }: LevelMatrix, x: number, y: number): void {
    runParts(kernels().levelProduct, finePartsFor(work), address, this.single, this.lanes, x, y);
  }

  /** y = a u + b v + c S x */
  update(y: number, a: number, u: number, b: number, v: number, c: number, S: LevelMatrix, x: number): void {
    const { single, lanes, buffers } = this;
    runParts(kernels().levelUpdate, finePartsFor(S.work), S.address, single, lanes, a, u, b, v, c, x, y, buffers);
  }
}

interface LevelMatrix {
  address: number;
  work: number;
}

/** diag(A)^(−1/2), with 0 for the unknowns whose diagonal is at most `floor`. */
export function unitScaling(diagonal: Vector, floor: number): Vector {
  const s = Vector.uninitialized(diagonal.length);
  kernels().unitScaling(s.length, diagonal.address, floor, s.address);
  return s;
}

/**
 * One level of a hierarchy, with its right side b and its iterate x. Its matrix is kept as diag(s) A diag(s) with a
 * unit diagonal: smoothing then needs no division, and any units fit single precision.
 */
export class Level {
  readonly size: number;
  readonly entries: number;
  private readonly layout: Layout;
  private readonly s: Vector;
  private readonly A: LevelMatrix;
  private readonly b: number;
  private x: number;
  private spare: number;
  private transfer: { P: LevelMatrix; R: LevelMatrix } | undefined;
  private inverse = 0;
  private rows: SparseMatrix | undefined;

  constructor(layout: Layout, A: SparseMatrix, s: Vector) {
    this.size = A.rows;
    this.entries = A.entries;
    this.layout = layout;
    this.s = s;
    this.A = layout.matrix(A, s, s);
    [this.b, this.x, this.spare] = [0, 1, 2].map(() => layout.vector(A.rows));
  }

  /** Takes over the unscaled prolongator from `coarse` and its transpose. */
  connect(coarse: Level, P: SparseMatrix, R: SparseMatrix): void {
    const inverse = this.s.clone().invert();
    this.transfer = { P: this.layout.matrix(P, inverse, coarse.s), R: this.layout.matrix(R, coarse.s, inverse) };
    inverse.release();
  }

  /** Prepares `solve`. */
  invert(A: SparseMatrix): void {
    this.inverse = withScratch((k) => k.invertCoarsest(A.address, this.s.address));
  }

  /** Prepares `sweep`; A has to stay. */
  keepRows(A: SparseMatrix): void {
    this.rows = A;
  }

  /** The coefficients of some Lanczos steps from a fixed random start. */
  lanczos(steps: number): { alpha: number; beta: number }[] {
    const { layout, size, s } = this;
    const count = size * layout.lanes;
    const dot = (u: number, v: number): number => kernels().levelDot(layout.single, count, u, v);
    const start = Vector.uninitialized(size * layout.components.count).randomize(size);
    const ones = Vector.uninitialized(size).fill(1);
    this.exchange(true, 1, ones, start, this.x);
    start.release();
    ones.release();
    // v and its predecessor are kept with their norms rather than normalized.
    let [v, before, norm, normBefore] = [this.x, this.spare, Math.sqrt(dot(this.x, this.x)), Infinity];
    const coefficients = [];
    for (let step = 0; step < Math.min(steps, s.length) && norm > 1e-4; step++) {
      layout.update(before, -norm / normBefore, before, 0, v, 1 / norm, this.A, v);
      const alpha = dot(before, v) / norm;
      kernels().levelSum(layout.single, count, 1, before, -alpha / norm, v, before);
      [v, before, normBefore] = [before, v, norm];
      norm = Math.sqrt(dot(v, v));
      coefficients.push({ alpha, beta: norm });
    }
    return coefficients;
  }

  /** b = factor · s ∘ r */
  enter(r: Vector, factor: number): void {
    this.exchange(true, factor, this.s, r, this.b);
  }

  /** z = factor · s ∘ x */
  leave(z: Vector, factor: number): void {
    this.exchange(false, factor, this.s, z, this.x);
  }

  /** x ← x + ω (b − A x) for each ω in turn. */
  relax(weights: readonly number[], fromZero: boolean): void {
    const { layout, b, A } = this;
    const [first, second] = weights;
    // From zero the first step is x = ω b, which folds into the second.
    if (fromZero && weights.length > 1) layout.update(this.x, first + second, b, 0, b, -first * second, A, b);
    else if (fromZero) kernels().levelSum(layout.single, this.size * layout.lanes, first, b, 0, b, this.x);
    for (let step = fromZero ? 2 : 0; step < weights.length; step++) {
      const { x, spare } = this;
      layout.update(spare, 1, x, weights[step], b, -weights[step], A, x);
      this.x = spare;
      this.spare = x;
    }
  }

  sweep(backward: boolean, fromZero: boolean): void {
    const { single, lanes } = this.layout;
    if (fromZero) bytesAt(this.x, this.layout.bytes(this.size)).fill(0);
    kernels().levelSweep(this.rows!.address, this.s.address, backward, single, lanes, this.b, this.x);
  }

  /** x = A⁺b */
  solve(): void {
    kernels().solveCoarsest(this.size, this.inverse, this.layout.single, this.layout.lanes, this.b, this.x);
  }

  /** coarse.b = R (b − A x) */
  restrictResidual(coarse: Level): void {
    this.layout.update(this.spare, 1, this.b, 0, this.b, -1, this.A, this.x);
    this.layout.multiply(this.transfer!.R, this.spare, coarse.b);
  }

  /** x += P coarse.x */
  addCorrection(coarse: Level): void {
    this.layout.update(this.x, 1, this.x, 0, this.x, 1, this.transfer!.P, coarse.x);
  }

  private exchange(entering: boolean, factor: number, s: Vector, outer: Vector, inner: number): void {
    const { single, lanes, components } = this.layout;
    const shape = [this.size, components.count, components.interleaved, single, lanes] as const;
    runParts(
      kernels().levelTransfer,
      finePartsFor(outer.length),
      ...shape,
      entering,
      factor,
      s.address,
      outer.address,
      inner,
    );
  }
}
