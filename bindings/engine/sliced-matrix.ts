import { Arena } from "./arena.ts";
import { kernels, withScratch } from "./module.ts";
import { MAX_THREADS, finePartsFor, partsFor, runParts } from "./parts.ts";
import { Vector } from "./vector.ts";

const WINDOW = 256;
/** The 2 KiB that a share of `fillSliced` works in. */
const WORKSPACE_DOUBLES = 256;

/** Converts a CSR record to the layout of assembly/sliced, for unknowns that lie `stride` bytes apart. */
export function sliceMatrix(
  csr: { address: number; entries: number },
  valueBytes: 4 | 8,
  stride: number,
  scaling?: { left: Vector; right: Vector },
): number {
  const sliced = withScratch((k) => k.allocateSliced(csr.address, valueBytes));
  const [left, right] = [scaling?.left.address ?? 0, scaling?.right.address ?? 0];
  const parts = partsFor(csr.entries);
  const workspace = Vector.uninitialized(parts * WORKSPACE_DOUBLES);
  runParts(kernels().fillSliced, parts, csr.address, sliced, valueBytes, stride, left, right, workspace.address);
  workspace.release();
  kernels().trimSliced(sliced);
  return sliced;
}

/** The copy of a matrix that products run on. */
export class SlicedMatrix {
  readonly arena = new Arena();
  private readonly address: number;
  private readonly entries: number;
  private readonly buffers: Vector;

  constructor(csr: { address: number; entries: number; rows: number }, owner: Arena) {
    owner.adopt(this.arena);
    this.entries = csr.entries;
    this.address = this.arena.run(() => sliceMatrix(csr, 8, 8));
    const mostParts = Math.min(MAX_THREADS, Math.ceil(csr.entries / WINDOW) + 1);
    this.buffers = this.arena.run(() => Vector.uninitialized(WINDOW * mostParts));
  }

  multiply(x: Vector, y: Vector): void {
    runParts(kernels().slicedProduct, finePartsFor(this.entries), this.address, x.address, y.address);
  }

  /** y = A x; returns xᵀy. */
  multiplyAndDot(x: Vector, y: Vector): number {
    return runParts(
      kernels().slicedProductDot,
      finePartsFor(this.entries),
      this.address,
      x.address,
      y.address,
      x.address,
    );
  }

  /** y = b + a A x */
  update(b: Vector, a: number, x: Vector, y: Vector): void {
    const parts = finePartsFor(this.entries);
    runParts(kernels().slicedUpdate, parts, this.address, b.address, a, x.address, y.address, this.buffers.address);
  }
}
