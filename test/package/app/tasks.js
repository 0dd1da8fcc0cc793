import { init, readMatrix, solve, solveAsync, writeMatrix } from "saddlepoint";

const K = [
  [4, 1, 1],
  [1, 3, 2],
  [1, 2, 0],
];
const b = [9, 13, 5];
const rounded = ({ x }) => Array.from(x, (value) => Number(value.toFixed(6)));

/** A diagonal system that is long enough for threads, and whose solution is all ones. */
function large(n = 100_000) {
  const rowPtr = Int32Array.from({ length: n + 1 }, (_, i) => i);
  const values = Float64Array.from({ length: n }, (_, i) => 1 + (i % 1000));
  return [{ rows: n, cols: n, rowPtr, colIdx: rowPtr.subarray(0, n), values }, values];
}
const isAllOnes = ({ x }) => x.every((value) => Math.abs(value - 1) < 1e-3);

const TASKS = {
  solve: () => rounded(solve(K, b)),
  files: () => rounded(solve(readMatrix(writeMatrix(K, { gzip: true })), b)),
  init: () => init(),
  async solveAsync() {
    let steps = 0;
    const result = await solveAsync(K, b, { method: "gmres", onIteration: () => steps++ });
    return { x: rounded(result), steps };
  },
  abort() {
    const controller = new AbortController();
    return solveAsync(...large(), { method: "cg", signal: controller.signal, onIteration: () => controller.abort() });
  },
  threads: async () => ({ ...(await init({ threads: 2 })), right: isAllOnes(solve(...large(), { method: "cg" })) }),
  asyncThreads: async () => isAllOnes(await solveAsync(...large(), { method: "cg", threads: 2 })),
};

export async function run(task) {
  try {
    return await TASKS[task]();
  } catch ({ code, message }) {
    return { code, message };
  }
}
