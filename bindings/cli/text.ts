import { isList, isRecord } from "../base/matrix.ts";

export { toJson } from "../base/json.ts";

/** Rows of cells, aligned on the left. */
export function columns(rows: readonly (readonly string[])[]): string {
  const widths = (rows[0] ?? []).map((_, k) => Math.max(...rows.map((row) => row[k]?.length ?? 0)));
  const lines = rows.map((row) => row.map((cell, k) => cell.padEnd(widths[k])).join("  "));
  return lines.map((line) => line.trimEnd()).join("\n");
}

/** Labelled paragraphs; only the first line of each carries the label. */
export function labelled(entries: readonly (readonly [label: string, lines: string | readonly string[]])[]): string {
  return columns(entries.flatMap(([label, lines]) => [lines].flat().map((line, k) => [k === 0 ? label : "", line])));
}

export function duration(seconds: number): string {
  return seconds < 1 ? `${(1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0)} ms` : `${seconds.toFixed(2)} s`;
}

function isBranch(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && !("rows" in value);
}

function leaf(value: unknown): string {
  if (typeof value === "number") return String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
  if (isList(value)) return `a list of ${value.length}`;
  return isRecord(value) ? `a ${value.rows}×${value.cols} matrix` : String(value);
}

/** A tree of options as indented lines: one for each solver, with its plain parameters in brackets. */
export function outline(tree: object): string[] {
  return Object.entries(tree).flatMap(([key, value]) => {
    if (value === undefined) return [];
    if (!isBranch(value)) return [`${key}: ${leaf(value)}`];
    const { type, ...settings } = value;
    const entries = Object.entries(settings).filter(([, setting]) => setting !== undefined);
    const plain = entries
      .filter(([, setting]) => !isBranch(setting))
      .map(([name, setting]) => `${name} ${leaf(setting)}`);
    const inner = outline(Object.fromEntries(entries.filter(([, setting]) => isBranch(setting))));
    const head = [`${key}:`, type, plain.length > 0 && `(${plain.join(", ")})`].filter(Boolean).join(" ");
    return [head, ...inner.map((line) => `  ${line}`)];
  });
}
