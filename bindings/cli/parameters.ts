import type { ParameterRow } from "../method/describe.ts";

/** A parameter of a method or a problem, with its choices and its default. */
export function describeParameter(row: ParameterRow): string {
  const facts = [
    row.choices?.join(" | "),
    row.default !== undefined && `default ${row.default}`,
    row.tunable && "tunable",
  ];
  return facts.some(Boolean) ? `${row.summary} (${facts.filter(Boolean).join("; ")})` : row.summary;
}
