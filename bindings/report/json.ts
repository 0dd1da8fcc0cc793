import type { Comparison } from "../compare/types.ts";
import { toJson } from "../base/json.ts";

/** The whole comparison as JSON, with typed arrays as arrays so that its plans can be read back. */
export function formatJson(comparison: Comparison): string {
  return toJson(comparison);
}
