import { isList } from "./matrix.ts";

/** One line of JSON, with typed arrays as arrays so that it can be read back. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, entry: unknown) =>
    isList(entry) && !Array.isArray(entry) ? Array.from(entry) : entry,
  );
}
