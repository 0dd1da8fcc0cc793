import type { ParameterSet } from "./parameters.ts";

/** A parameter of a method or a problem, as plain data. */
export interface ParameterRow {
  name: string;
  summary: string;
  /** Absent where the value is chosen from the matrix, or where there is none. */
  default?: number | string | boolean;
  /** The names to choose from. */
  choices?: readonly string[];
  /** Whether `tune` may search over it. */
  tunable?: boolean;
}

export function describeParameters(parameters: ParameterSet): ParameterRow[] {
  return Object.entries(parameters).map(([name, { summary, fallback, choices, tunable }]) => ({
    name,
    summary,
    ...(["number", "string", "boolean"].includes(typeof fallback) && { default: fallback as ParameterRow["default"] }),
    ...(choices && { choices: [...choices] }),
    ...(tunable && { tunable }),
  }));
}
