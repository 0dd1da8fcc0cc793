import { expect, test } from "vitest";
import { fuzz } from "./fuzzer.js";

test("mutated files give a sound result or a typed error", () => {
  const { accepted, findings } = fuzz(0, (count) => count < 1500);
  expect(findings).toEqual([]);
  // Mutations that every reader refused at once would test little.
  expect(accepted).toBeGreaterThan(100);
});
