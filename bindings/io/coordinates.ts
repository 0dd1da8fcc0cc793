import type { Dialect } from "../engine/line-scanner.ts";
import { Entries } from "./entries.ts";
import { invalidFile } from "./failures.ts";
import type { TextReader } from "./text-reader.ts";

/** Lines of the form "row column value". */
export interface CoordinateLayout {
  /** The first index, 0 or 1. */
  base: number;
  rows: number;
  cols: number;
  /** How many lines to expect. */
  count: number;
  hasColumn: boolean;
  /** Without values, every entry is 1. */
  hasValue: boolean;
}

export function badIndex(what: string, index: number, base: number, size: number, line?: number): Error {
  const fault = Number.isInteger(index) ? `outside ${base}…${size - 1 + base}` : "not a whole number";
  const hint = index === 0 && base === 1 ? " Indices count from 1 here." : "";
  return invalidFile(`The ${what} index ${index} is ${fault}.${hint}`, line);
}

/** Reads the rest of a text as entries. `check` sees each batch of lines first, and how many entries came before. */
export function readCoordinates(
  text: TextReader,
  dialect: Dialect,
  { base, rows, cols, count, hasColumn, hasValue }: CoordinateLayout,
  check: (found: number, lines: Int32Array) => void,
): Entries {
  const names = ["a row", ...(hasColumn ? ["a column"] : []), ...(hasValue ? ["a value"] : [])];
  const fields = names.length;
  const entries = new Entries(count);
  text.readRows(fields, dialect, names.join(", ").replace(/, (?!.*,)/, " and "), ({ numbers, lines }) => {
    const first = entries.length;
    check(first, lines);
    const rowIdx = entries.rowIdx.extend(lines.length);
    const colIdx = entries.colIdx.extend(lines.length);
    const values = entries.values.extend(lines.length);
    for (let k = 0, at = 0; k < lines.length; k++, at += fields) {
      const i = numbers[at] - base;
      const j = hasColumn ? numbers[at + 1] - base : 0;
      if (i >>> 0 !== i || i >= rows) throw badIndex("row", numbers[at], base, rows, lines[k]);
      if (j >>> 0 !== j || j >= cols) throw badIndex("column", numbers[at + 1], base, cols, lines[k]);
      rowIdx[first + k] = i;
      colIdx[first + k] = j;
      values[first + k] = hasValue ? numbers[at + fields - 1] : 1;
    }
  });
  return entries;
}
