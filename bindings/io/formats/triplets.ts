import { badIndex } from "../coordinates.ts";
import { invalidFile } from "../failures.ts";
import { fromTriplets } from "../stored-arrays.ts";
import { loaded, type Variable } from "../variable.ts";

// Three columns of plain text say neither where their indices start nor how large the matrix is.

/** Numbers row after row, and the line of each row. */
export interface Table {
  rows: number;
  cols: number;
  values: Float64Array;
  lines: Int32Array;
}

const isIndex = (value: number): boolean => Number.isInteger(value) && value >= 0;
const least = (list: Float64Array): number => list.reduce((a, b) => Math.min(a, b), Infinity);
const greatest = (list: Float64Array): number => list.reduce((a, b) => Math.max(a, b), -Infinity);

/** Whether the first two columns could be indices. */
export function areIndices({ cols, values }: Table): boolean {
  return values.every((value, k) => k % cols > 1 || isIndex(value));
}

/** Which columns hold the row, the column and the value: as the header names them, or else in that order. */
function columnOrder(names: string[] = []): number[] {
  const row = names.findIndex((name) => /^(i$|r$|row)/i.test(name));
  const col = names.findIndex((name) => /^(j$|c$|col)/i.test(name));
  return row >= 0 && col >= 0 ? [row, col, 3 - row - col] : [0, 1, 2];
}

/** A 3×3 table is taken for triplets only if it is not symmetric, and they fill every row and column. */
function requireNoFullMatrix({ values, lines }: Table, i: Float64Array, j: Float64Array): void {
  const span = greatest(i) - least(i) + 1;
  const fills = [i, j].every(
    (list) => new Set(list).size === span && least(list) === least(i) && greatest(list) === greatest(i),
  );
  if (fills && !(values[1] === values[3] && values[2] === values[6] && values[5] === values[7])) return;
  throw invalidFile(
    `The table is ambiguous: it may be three triplets or a full 3×3 matrix. ` +
      `Put a header row such as "row,col,value" above triplets, or save a full matrix as Matrix Market.`,
    lines[0],
  );
}

/** Whether the first line is "rows columns entries", as in Matrix Market without its banner. */
function startsWithSizes({ lines }: Table, i: Float64Array, j: Float64Array, v: Float64Array): boolean {
  if (v.length < 2 || v[0] !== v.length - 1 || i[0] < greatest(i) || j[0] < greatest(j)) return false;
  const repeated = i.some((row, k) => k > 0 && row === i[0] && j[k] === j[0]);
  if (repeated || i[0] > greatest(i.subarray(1)) + 1 || least(i) === 0) return true;
  throw invalidFile(
    `The first line is ambiguous: it may be an entry or give the size. Start the file with a header row such as ` +
      `"row,col,value" if it is an entry, or with "%%MatrixMarket matrix coordinate real general" if not.`,
    lines[0],
  );
}

function baseOf(i: Float64Array, j: Float64Array): number {
  const [row, col] = [least(i), least(j)];
  if (row === 0 || col === 0) return 0;
  if (row === 1 && col === 1) return 1;
  throw invalidFile(
    `It is ambiguous whether these triplets are 0-based or 1-based: the least row index is ${row} and the least ` +
      `column index ${col}. Say which with { indexBase: 0 } or 1, on the command line with --index-base.`,
  );
}

/** The matrix of a table with three columns, or undefined if the table can only be a full matrix or a row. */
export function tripletVariable(table: Table, names: string[] | undefined, indexBase?: number): Variable | undefined {
  const { rows: count, values, lines } = table;
  let [i, j, v] = columnOrder(names).map((place) => new Float64Array(count).map((_, k) => values[3 * k + place]));
  const declared = names !== undefined || indexBase !== undefined;
  if (!declared && (count === 3 || count === 1) && !areIndices(table)) return undefined;
  if (!declared && count === 3) requireNoFullMatrix(table, i, j);

  for (const [what, list] of [
    ["row", i],
    ["column", j],
  ] as const) {
    const bad = list.findIndex((index) => !isIndex(index) || index < (indexBase ?? 0));
    if (bad >= 0)
      throw badIndex(what, list[bad], indexBase ?? 0, Math.max(1, greatest(list) + 1 - (indexBase ?? 0)), lines[bad]);
  }
  const sizes = !names && startsWithSizes(table, i, j, v) ? [i[0], j[0]] : undefined;
  if (sizes) [i, j, v] = [i, j, v].map((list) => list.slice(1));
  const base = indexBase ?? baseOf(i, j);
  const [rows, cols] = sizes ?? [greatest(i) + 1 - base, greatest(j) + 1 - base];
  return { ...loaded("matrix", fromTriplets(rows, cols, base, [i, j], v)), openEnded: !sizes };
}
