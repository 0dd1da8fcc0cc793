import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readMatrix, readVector, solve } from "../../bindings/index.ts";
import { dataFolder } from "../support/data.js";
import { distance, norm } from "../support/dense.js";
import { randomVector, trueResidual } from "../support/systems.js";
import { entriesOf, shuffled, transform } from "../support/transforms.js";

function systemsIn(name) {
  const root = dataFolder(name);
  const folders = root ? readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory()) : [];
  return folders.map((folder) => [folder.name, (file) => readFileSync(join(root, folder.name, file))]);
}

/** Seeded permutations, sign flips and rescalings. */
function disguises(K, split) {
  const second = (i) => (typeof split === "number" ? i >= split : ![...entriesOf(K, i)].some(([j, a]) => j === i && a));
  const units = randomVector(K.rows, 11).map((exponent) => 10 ** exponent);
  return {
    "as it is": {},
    "permuted, with the second block row negated": {
      order: shuffled(K.rows, 7),
      rowFactor: (i) => (second(i) ? -1 : 1),
    },
    "negated, with multipliers in units of 1e12": { rowFactor: () => -1, columnFactor: (j) => (second(j) ? 1e12 : 1) },
    "with constraints scaled by 1e-6": {
      rowFactor: (i) => (second(i) ? 1e-6 : 1),
      columnFactor: (j) => (second(j) ? 1e-6 : 1),
    },
    "permuted, each unknown in a unit of its own": {
      order: shuffled(K.rows, 8),
      rowFactor: (i) => units[i],
      columnFactor: (j) => units[j],
    },
  };
}

function describeSystems(folder, check) {
  const systems = systemsIn(folder);
  if (systems.length === 0) test.skip(`the systems of ${folder}`, () => {});
  describe.each(systems)("%s with no options", (_name, read) => {
    const system = { K: readMatrix(read("K.mtx.gz")), b: readVector(read("b.mtx.gz")) };
    const { split } = JSON.parse(read("meta.json"));
    test.each(Object.entries(disguises(system.K, split)))("%s", (_disguise, change) => {
      const { K, b, restore } = transform(system, change);
      const { x } = solve(K, b);
      expect(trueResidual(K, x, b)).toBeLessThanOrEqual(1e-8);
      check?.(restore(x), read);
    });
  });
}

describeSystems("matrices");

describeSystems("raw-exports", (x, read) => {
  const exact = readVector(read("x.mtx.gz"));
  expect(distance(x, exact) / norm(exact)).toBeLessThan(1e-6);
});
