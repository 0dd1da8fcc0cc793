// How fast files are read: npm run bench:read -- [--large]
// With --large it also writes a Matrix Market file beyond the longest string, and has the command line convert it.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { readMatrix, writeMatrix } from "../dist/index.js";

const RUNS = 5;

/** Thirteen entries a row, with values that need all their digits and span twelve orders of magnitude. */
function sampleMatrix(rows) {
  const offsets = [-2002, -2001, -1001, -1000, -2, -1, 0, 1, 2, 1000, 1001, 2001, 2002];
  const rowPtr = Int32Array.from({ length: rows + 1 }, (_, i) => i * offsets.length);
  const colIdx = new Int32Array(rowPtr[rows]);
  for (let i = 0; i < rows; i++) {
    colIdx.set(
      offsets.map((offset) => (i + offset + rows) % rows).sort((a, b) => a - b),
      rowPtr[i],
    );
  }
  const values = new Float64Array(colIdx.length).map((_, k) => Math.sin(k) * 10 ** ((k % 12) - 8));
  return { rows, cols: rows, rowPtr, colIdx, values };
}

function requireSame(read, K) {
  for (const part of ["rowPtr", "colIdx", "values"]) {
    if (!Buffer.from(read[part].buffer).equals(Buffer.from(K[part].buffer)))
      throw new Error(`${part} was read wrongly.`);
  }
}

/** The processor's time shows the speed also on a busy machine; that of a child process is not known. */
function printRow(name, bytes, { seconds, cpuSeconds }) {
  const rate = (time) => (time ? (bytes / 1e6 / time).toFixed(0) : "");
  console.log(`| ${name} | ${rate(1)} | ${seconds.toFixed(2)} | ${rate(seconds)} | ${rate(cpuSeconds)} |`);
}

function timed(work) {
  const [started, cpu] = [performance.now(), process.cpuUsage()];
  const result = work();
  const { user, system } = process.cpuUsage(cpu);
  return [result, { seconds: (performance.now() - started) / 1000, cpuSeconds: (user + system) / 1e6 }];
}

/** The file of K with its lines by column, and with each value as "%.16e" prints it. */
function byColumns(K) {
  const { rowPtr, colIdx, values } = readMatrix(
    writeMatrix(
      { rows: K.cols, cols: K.rows, colPtr: K.rowPtr, rowIdx: K.colIdx, values: K.values },
      { format: "petsc" },
    ),
  );
  const lines = [`%%MatrixMarket matrix coordinate real general\n${K.rows} ${K.cols} ${values.length}`];
  for (let j = 0; j < K.cols; j++) {
    for (let k = rowPtr[j]; k < rowPtr[j + 1]; k++)
      lines.push(`${colIdx[k] + 1} ${j + 1} ${values[k].toExponential(16)}`);
  }
  return Buffer.from(lines.join("\n"));
}

function convertLargeFile() {
  const folder = mkdtempSync(join(tmpdir(), "saddlepoint-bench-"));
  try {
    const K = sampleMatrix(1_300_000);
    const [from, to] = [join(folder, "K.mtx"), join(folder, "K.petsc")];
    writeFileSync(from, writeMatrix(K));
    const [, { seconds }] = timed(() =>
      execFileSync(process.execPath, ["dist/cli.js", "convert", from, to], { stdio: "pipe" }),
    );
    requireSame(readMatrix(readFileSync(to)), K);
    printRow("`saddlepoint convert`, Matrix Market to PETSc", statSync(from).size, { seconds });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const K = sampleMatrix(150_000);
const FILES = {
  "Matrix Market, by rows": () => writeMatrix(K),
  "Matrix Market, by columns, 17 digits": () => byColumns(K),
  "Matrix Market, gzipped": () => gzipSync(writeMatrix(K), { level: 1 }),
  "SciPy .npz": () => writeMatrix(K, { format: "npz" }),
  "PETSc binary": () => writeMatrix(K, { format: "petsc" }),
};

console.log(`Node ${process.version}, ${cpus()[0].model}; median of ${RUNS} runs, each checked bit for bit.\n`);
console.log("| File | MB | Seconds | MB/s | MB per CPU second |\n|---|--:|--:|--:|--:|");
for (const [name, make] of Object.entries(FILES)) {
  const bytes = make();
  const times = Array.from({ length: RUNS }, () => {
    const [read, time] = timed(() => readMatrix(bytes));
    requireSame(read, K);
    return time;
  });
  printRow(name, bytes.length, times.sort((a, b) => a.seconds - b.seconds)[RUNS >> 1]);
}
if (process.argv.includes("--large")) convertLargeFile();
