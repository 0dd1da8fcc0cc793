import { GrowingList } from "../entries.ts";
import { grouped, invalidFile } from "../failures.ts";
import { PLAIN, requireNumber } from "../fields.ts";
import { requireCount } from "../limits.ts";
import type { TextReader } from "../text-reader.ts";

/** A Fortran format of one repeated field, such as (16I5) or (1P,3D24.15). */
export interface RecordFormat {
  perLine: number;
  /** 0 where the format leaves it open. */
  width: number;
  /** An F field under the scale factor kP shows 10ᵏ times its value. */
  scale: number;
}

export function parseRecordFormat(text: string | undefined, what: string, line: number): RecordFormat {
  const compact = (text ?? "").replace(/\s/g, "").toUpperCase();
  const parts = /^\((?:([+-]?\d+)P,?)?(\d*)\(?(?:(\d+)X,)?(?:[+-]?\d+P,?)?(I|E[SN]?|D|F|G)(\d*)/.exec(compact);
  if (!parts) throw invalidFile(`The Fortran format of ${what} is missing or not understood.`, line);
  const [, scale = 0, repeat, gap = 0, letter, width] = parts;
  return {
    perLine: Number(repeat) || 1,
    width: width ? Number(width) + Number(gap) : 0,
    scale: letter === "F" ? Number(scale) : 0,
  };
}

/** Fields may touch, so the format's width decides. Many programs miss that width, and leave blanks between them. */
function fieldsOf(line: string, expected: number, { width }: RecordFormat): string[] {
  const words = line.match(/\S+/g) ?? [];
  if (width === 0 || (words.length >= expected && !/[ED] /i.test(line) && /\d$|\.$/.test(words.at(-1)!))) return words;
  const count = Math.min(expected, Math.ceil(line.trimEnd().length / width));
  // Old compilers print a blank for the plus sign of an exponent.
  return Array.from({ length: count }, (_, k) =>
    line
      .slice(k * width, (k + 1) * width)
      .trim()
      .replace(/([ED]) /i, "$1+"),
  );
}

/** Reads `count` numbers, starting on a new line. */
export function readRecords(text: TextReader, count: number, format: RecordFormat, what: string): Float64Array {
  const list = new GrowingList<Float64Array>(Float64Array, requireCount(count, "entries"));
  while (list.length < count) {
    if (text.peekContent() === undefined) {
      throw invalidFile(`The file ends after ${grouped(list.length)} of the ${grouped(count)} ${what}.`, text.line - 1);
    }
    const { line } = text;
    const missing = count - list.length;
    const fields = fieldsOf(text.takeLine()!, Math.min(format.perLine, missing), format);
    if (fields.length > missing)
      throw invalidFile(`There are more ${what} than the ${grouped(count)} that the header declares.`, line);
    for (const field of fields) {
      list.push(requireNumber(format.scale && !/[ED]/i.test(field) ? `${field}e${-format.scale}` : field, PLAIN, line));
    }
  }
  return list.toArray();
}
