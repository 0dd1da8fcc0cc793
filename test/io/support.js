import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { SaddlepointError } from "../../bindings/index.ts";

/** A CSR matrix as an array of rows. */
export function rowsOf({ rows, cols, rowPtr, colIdx, values }) {
  return Array.from({ length: rows }, (_, i) => {
    const row = new Array(cols).fill(0);
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) row[colIdx[k]] += values[k];
    return row;
  });
}

/** "code: message" of the typed error that `work` must throw. */
export function failure(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof SaddlepointError) return `${error.code}: ${error.message}`;
    throw error;
  }
  throw new Error("An error was expected.");
}

/** An empty folder that is removed after the current test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "saddlepoint-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
