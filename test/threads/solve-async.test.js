import { sparse } from "mathjs";
import { expect, test } from "vitest";
import { NotConvergedError, SaddlepointError, solve, solveAsync } from "../../bindings/index.ts";
import { laplacian, randomVector, tiny, trueResidual } from "../support/systems.js";

const K = laplacian([60, 60]);
const b = randomVector(K.rows);
const ENDLESS = { method: "stationary", preconditioner: "jacobi", tolerance: 0, maxIterations: 1e9 };
const slow = laplacian([200_000]);
const slowSide = randomVector(slow.rows);
const failure = (code) => expect.objectContaining({ code });

test("it gives the bits of solve, and every step on the way", async () => {
  const steps = [];
  const result = await solveAsync(K, b, { method: "cg", onIteration: (step) => steps.push(step) });
  expect(result.x).toEqual(solve(K, b, { method: "cg" }).x);
  expect(steps).toEqual(result.history.slice(1).map((residual, i) => ({ iteration: i + 1, residual })));
});

test("more calls than cores all end, each with the arguments that it was given", async () => {
  const side = [...tiny.b];
  const calls = Array.from({ length: 9 }, (_, i) => solveAsync(sparse(tiny.K), side.fill(i + 1)));
  for (const [i, { x }] of (await Promise.all(calls)).entries()) {
    expect(trueResidual(tiny.K, x, side.fill(i + 1))).toBeLessThan(1e-8);
  }
});

test("a worker can lead threads", async () => {
  const large = laplacian([40, 40, 40]);
  const side = randomVector(large.rows);
  const { x } = await solveAsync(large, side, { method: "cg", threads: 2 });
  expect(trueResidual(large, x, side)).toBeLessThan(1e-8);
  // Two threads round their sums differently.
  expect(x.join() === solve(large, side, { method: "cg" }).x.join()).toBe(false);
});

test("failures keep their class, code and result", async () => {
  const short = { method: "cg", maxIterations: 2 };
  const error = await solveAsync(K, b, short).catch((error) => error);
  expect(error).toBeInstanceOf(NotConvergedError);
  expect(error.result.reason).toBe("max-iterations");
  expect((await solveAsync(K, b, { ...short, onFailure: "return" })).converged).toBe(false);
  await expect(solveAsync(K, [1])).rejects.toBeInstanceOf(SaddlepointError);
  await expect(solveAsync(K, b, { metod: "cg" })).rejects.toEqual(failure("invalid-option"));
  await expect(solveAsync(K, b, { threads: 0 })).rejects.toEqual(failure("invalid-option"));
  await expect(solveAsync({ rows: 1, cols: 1, apply() {} }, [1])).rejects.toEqual(failure("invalid-input"));
});

test("a signal aborts before, while waiting for a worker, and during a solve", async () => {
  await expect(solveAsync(K, b, { signal: AbortSignal.abort() })).rejects.toEqual(failure("aborted"));
  const controller = new AbortController();
  const options = { ...ENDLESS, signal: controller.signal, onIteration: () => controller.abort("enough") };
  const calls = Array.from({ length: 4 }, () => solveAsync(slow, slowSide, options).catch((error) => error));
  for (const error of await Promise.all(calls)) expect(error).toMatchObject({ name: "AbortError", cause: "enough" });
  expect((await solveAsync(tiny.K, tiny.b)).converged).toBe(true);
});

test("onIteration aborts by returning false, and its errors reach the caller", async () => {
  await expect(solveAsync(K, b, { ...ENDLESS, onIteration: () => false })).rejects.toEqual(failure("aborted"));
  await expect(solveAsync(K, b, { ...ENDLESS, onIteration: () => JSON.parse("{") })).rejects.toThrow(SyntaxError);
});

test("a worker that dies gives an error", async () => {
  const workers = [];
  const record = (worker) => workers.push(worker);
  process.on("worker", record);
  // Aborted workers are discarded, so sooner or later a call has to start its own.
  let error;
  do {
    const onIteration = () => (workers.length > 0 ? workers[0].terminate() : false);
    error = await solveAsync(slow, slowSide, { ...ENDLESS, onIteration }).catch((error) => error);
  } while (workers.length === 0);
  process.off("worker", record);
  expect(error.code).toBe("worker-failed");
});
