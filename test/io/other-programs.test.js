import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PYTHON, installCommand, pythonEnvironment } from "../../bench/workloads/tools.js";
import { readMatrix, readVector, writeMatrix, writeVector } from "../../bindings/index.ts";
import { rowsOf, scratchFolder } from "./support.js";

const install = installCommand("python3-scipy");
if (install) console.warn(`Skipping the exchange of files with SciPy: ${install}`);

test.skipIf(install)("SciPy reads our files, and we read its", () => {
  const folder = scratchFolder();
  const K = Array.from({ length: 6 }, (_, i) =>
    Array.from({ length: 6 }, (_, j) => ((i + 2 * j) % 3 ? 0 : Math.sin(1 + i + 7 * j))),
  );
  const b = Float64Array.from(K, (_, i) => Math.exp(i - 3));
  for (const format of ["mtx", "npz"]) writeFileSync(join(folder, `ours.${format}`), writeMatrix(K, { format }));
  writeFileSync(join(folder, "ours.npy"), writeVector(b, { format: "npy" }));
  execFileSync(PYTHON, ["test/io/other-programs.py", folder], { env: pythonEnvironment() });

  const names = readdirSync(folder).filter((name) => !name.startsWith("ours"));
  expect(names).toHaveLength(20);
  for (const name of names) {
    const bytes = readFileSync(join(folder, name));
    if (name.startsWith("K")) expect(rowsOf(readMatrix(bytes)), name).toEqual(K);
    if (/^K?b/.test(name)) expect(readVector(bytes), name).toEqual(b);
  }
});
