import type { CsrMatrix } from "../base/matrix.ts";
import { badIndex } from "./coordinates.ts";
import { groupByRow, tidied, transposed } from "../base/csr.ts";
import { invalidFile } from "./failures.ts";
import { requireShape } from "./limits.ts";

// From the index arrays that files hold to a tidy matrix, with every check on the way.

/** Indices in [base, base + size), shifted to start from 0. */
export function checkedIndices(
  stored: Int32Array | Float64Array,
  base: number,
  size: number,
  what: string,
): Int32Array {
  const indices = stored instanceof Int32Array && base === 0 ? stored : new Int32Array(stored.length);
  for (let k = 0; k < stored.length; k++) {
    const index = stored[k] - base;
    if (index >>> 0 !== index || index >= size) throw badIndex(what, stored[k], base, size);
    indices[k] = index;
  }
  return indices;
}

/** The starts of `size` rows or columns among `available` entries, shifted likewise. */
export function checkedPointers(
  stored: Int32Array | Float64Array,
  base: number,
  size: number,
  available: number,
): Int32Array {
  if (stored.length !== size + 1)
    throw invalidFile(`There are ${stored.length} pointers where ${size + 1} are needed.`);
  if (stored[0] !== base) throw invalidFile(`The pointers start at ${stored[0]}, not at ${base}.`);
  for (let i = 0; i < size; i++) {
    if (stored[i + 1] < stored[i]) throw invalidFile(`The pointers decrease from ${stored[i]} to ${stored[i + 1]}.`);
  }
  if (stored[size] - base > available) {
    throw invalidFile(`The pointers count ${stored[size] - base} entries, but there are only ${available}.`);
  }
  return checkedIndices(stored, base, available + 1, "pointer");
}

export interface CompressedArrays {
  by: "row" | "column";
  /** The first index and the first pointer. */
  base: number;
  pointers: Int32Array | Float64Array;
  /** These two may have spare room at the end. */
  indices: Int32Array | Float64Array;
  values: Float64Array;
}

export function fromCompressed(rows: number, cols: number, stored: CompressedArrays): CsrMatrix {
  const { by, base, pointers, indices, values } = stored;
  const [major, minor] = by === "row" ? [rows, cols] : [cols, rows];
  const rowPtr = checkedPointers(pointers, base, major, Math.min(indices.length, values.length));
  const count = rowPtr[major];
  requireShape(rows, cols, count);
  const used = <List extends Int32Array | Float64Array>(list: List): List =>
    list.length > count ? (list.slice(0, count) as List) : list;
  const colIdx = checkedIndices(used(indices), base, minor, by === "row" ? "column" : "row");
  const matrix = { rows: major, cols: minor, rowPtr, colIdx, values: used(values) };
  return tidied(by === "row" ? matrix : transposed(matrix));
}

export function fromTriplets(
  rows: number,
  cols: number,
  base: number,
  [i, j]: (Int32Array | Float64Array)[],
  values: Float64Array,
): CsrMatrix {
  if (i.length !== values.length || j.length !== values.length) {
    throw invalidFile(`There are ${i.length} row indices and ${j.length} column indices for ${values.length} values.`);
  }
  requireShape(rows, cols, values.length);
  return tidied(
    groupByRow(rows, cols, checkedIndices(i, base, rows, "row"), checkedIndices(j, base, cols, "column"), values),
  );
}
