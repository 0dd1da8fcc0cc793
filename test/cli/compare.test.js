import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { writeMatrix } from "../../bindings/index.ts";
import { tiny } from "../support/systems.js";
import { saddlepoint } from "./support.js";

const folder = mkdtempSync(join(tmpdir(), "saddlepoint-compare-"));
const compare = (line) => saddlepoint(folder, "compare", ...line.split(" "));
const read = (name) => readFileSync(join(folder, name), "utf8");
writeFileSync(join(folder, "K.mtx"), writeMatrix(tiny.K));
afterAll(() => rmSync(folder, { recursive: true }));

test("a file gives a table, a report and CSV", async () => {
  const { status, stdout, stderr } = await compare("K.mtx --candidates minres+block,jacobi --html r.html --csv r.csv");
  expect([status, stderr]).toEqual([0, expect.stringContaining("K times a vector of ones")]);
  expect(stdout).toMatch(/^1 +minres \+ block .* converged\n– +gmres \+ jacobi .* not-applicable$/m);
  expect(read("r.html")).toContain("Spectrum of minres + block");
  expect(read("r.csv").split("\r\n")[1]).toMatch(/^K\.mtx,minres \+ block,true,/);
});

test.each([
  ["size=4,8", "systems", [4, 8]],
  ["alpha=0.5", "options", [0.5]],
])("--sweep %s goes over %s", async (sweep, over, values) => {
  const { json } = await compare(`--problem stokes --size 4 --candidates [{"type":"ss"}] --sweep ${sweep} --json`);
  expect([json.sweep.over, json.trials.map(({ value }) => value)]).toEqual([over, values]);
});

test.each([
  [1, "K.mtx --candidates gmres --max-iterations 1"],
  [2, "K.mtx --candidates gmress"],
  [2, "K.mtx --sweep alpha"],
  [2, "K.mtx --size 4"],
  [2, "K.mtx --problem stokes"],
  [2, "K.mtx --csv K.mtx"],
])("the status is %i for %s", async (status, line) => {
  expect((await compare(line)).status).toBe(status);
});
