import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readMatrix } from "../../bindings/index.ts";
import { generate } from "../../bindings/problems/index.ts";
import { scratchFolder } from "../io/support.js";
import { saddlepoint } from "./support.js";

test("a generated problem survives conversion, and inspect's plan solves it", async () => {
  const folder = scratchFolder();
  const run = (words) => saddlepoint(folder, ...words.split(" "));
  const { K, split } = generate("stokes", { size: 6, viscosity: 0.3 });

  expect((await run("generate stokes --size 6 --viscosity 0.3 --out p --json")).json.split).toBe(split);
  await run("convert p/K.mtx K.npz");
  await run("convert K.npz K.petsc.gz");
  expect(readMatrix(readFileSync(join(folder, "K.petsc.gz")))).toEqual(K);

  const { json, stdout } = await run("inspect K.npz --json");
  expect([json.blocks.primal, json.nullSpace.name]).toEqual([split, "constant-pressure"]);
  writeFileSync(join(folder, "plan.json"), stdout);
  expect((await run("solve K.npz p/b.mtx --options plan.json --json")).json.converged).toBe(true);
});

test("--tune settles a parameter that was left open", async () => {
  const folder = scratchFolder();
  await saddlepoint(folder, "generate", "kron-stokes", "--size", "4", "--out", ".");
  const solved = (...flags) =>
    saddlepoint(folder, "solve", "K.mtx", "--method", "stationary", "--preconditioner", "hss", "--json", ...flags);
  const [plain, tuned] = await Promise.all([solved(), solved("--tune")]);
  expect(tuned.json.iterations).toBeLessThan(plain.json.iterations);
});

test.each([
  ["--version", new RegExp(`^${JSON.parse(readFileSync("package.json", "utf8")).version}\n$`)],
  ["--help", /solve .*inspect .*generate .*convert .*methods /s],
  ["solve --help", /--split N.*--engine/s],
  ["methods", /--method\n.* gmres .*--preconditioner\n.* block /s],
  ["methods gmres", /restart: .*default/],
  ["generate", /^stokes: .*--size/ms],
])("%s informs", async (words, text) => {
  const { status, stdout } = await saddlepoint(".", ...words.split(" "));
  expect(status).toBe(0);
  expect(stdout).toMatch(text);
});
