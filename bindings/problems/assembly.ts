import { SaddlepointError } from "../base/errors.ts";
import { MAX_ENTRIES, type CsrMatrix } from "../base/matrix.ts";

// Two ways to write a sparse matrix into typed arrays. Problems are made outside linear memory, which never shrinks.

/** To be called with a generator's estimate before it allocates anything. */
export function requireRoom(entries: number): void {
  if (entries <= MAX_ENTRIES) return;
  throw new SaddlepointError(
    "limit-exceeded",
    `This problem would have about ${entries.toPrecision(2)} entries; the limit is ${MAX_ENTRIES}. Choose a smaller size.`,
  );
}

/** Writes a matrix row after row, each by ascending column, with no memory beyond the result. */
export class RowWriter {
  private readonly matrix: CsrMatrix;
  private row = 0;
  private count = 0;

  /** `capacity` is at least the number of entries. */
  constructor(rows: number, cols: number, capacity: number) {
    requireRoom(Math.max(rows, capacity));
    const [rowPtr, colIdx, values] = [new Int32Array(rows + 1), new Int32Array(capacity), new Float64Array(capacity)];
    this.matrix = { rows, cols, rowPtr, colIdx, values };
  }

  /** Zeros are left out. */
  put(column: number, value: number): void {
    if (value === 0) return;
    this.matrix.colIdx[this.count] = column;
    this.matrix.values[this.count++] = value;
  }

  endRow(): void {
    this.matrix.rowPtr[++this.row] = this.count;
  }

  finish(): CsrMatrix {
    const { matrix, count } = this;
    if (count > matrix.values.length || this.row !== matrix.rows) {
      throw new SaddlepointError("internal", "A generated matrix does not have the size that was announced.");
    }
    if (count === matrix.values.length) return matrix;
    return { ...matrix, colIdx: matrix.colIdx.slice(0, count), values: matrix.values.slice(0, count) };
  }
}

/** Collects entries in any order. Those in one place are added up, and sums of exactly zero are left out. */
export class Triplets {
  readonly rows: number;
  readonly cols: number;
  private count = 0;
  /** For each row its latest entry, and for each entry the one before it in its row; −1 ends the chain. */
  private readonly latest: Int32Array;
  private previous: Int32Array;
  private colIdx: Int32Array;
  private values: Float64Array;

  /** `expected` entries fit without growing. */
  constructor(rows: number, cols: number, expected: number = rows) {
    requireRoom(Math.max(rows, expected));
    this.rows = rows;
    this.cols = cols;
    this.latest = new Int32Array(rows).fill(-1);
    this.previous = new Int32Array(expected);
    this.colIdx = new Int32Array(expected);
    this.values = new Float64Array(expected);
  }

  add(row: number, column: number, value: number): void {
    if (this.count === this.values.length) this.grow();
    this.previous[this.count] = this.latest[row];
    this.colIdx[this.count] = column;
    this.values[this.count] = value;
    this.latest[row] = this.count++;
  }

  /** Adds factor · M with its first entry at (top, left). */
  addMatrix({ rows, rowPtr, colIdx, values }: CsrMatrix, top: number = 0, left: number = 0, factor: number = 1): this {
    for (let i = 0; i < rows; i++) {
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) this.add(top + i, left + colIdx[k], factor * values[k]);
    }
    return this;
  }

  toCsr(): CsrMatrix {
    const { rows, cols, latest, previous, colIdx, values } = this;
    const writer = new RowWriter(rows, cols, this.count);
    const sums = new Float64Array(cols);
    const seenIn = new Int32Array(cols).fill(-1);
    const columns = new Int32Array(cols);
    for (let i = 0; i < rows; i++) {
      let length = 0;
      for (let k = latest[i]; k >= 0; k = previous[k]) {
        const j = colIdx[k];
        if (seenIn[j] === i) sums[j] += values[k];
        else {
          seenIn[j] = i;
          sums[j] = values[k];
          columns[length++] = j;
        }
      }
      for (const j of columns.subarray(0, length).sort()) writer.put(j, sums[j]);
      writer.endRow();
    }
    return writer.finish();
  }

  private grow(): void {
    requireRoom(this.count + 1);
    const capacity = 2 * this.count + 16;
    const copyInto = <T extends Int32Array | Float64Array>(larger: T, old: T): T => (larger.set(old), larger);
    this.previous = copyInto(new Int32Array(capacity), this.previous);
    this.colIdx = copyInto(new Int32Array(capacity), this.colIdx);
    this.values = copyInto(new Float64Array(capacity), this.values);
  }
}
