// Does everything that takes time, so that the page stays responsive. The page stops it by terminating it.
import { SaddlepointError, compare, readMatrix, readVector, solve } from "saddlepoint";
import { generate, sampleFlow } from "saddlepoint/problems";

const TIME_LIMIT_SECONDS = 10;
const BATCH_MILLISECONDS = 30;

function read(reader, { name, bytes }) {
  try {
    return reader(bytes);
  } catch (cause) {
    throw new Error(`${name}: ${cause.message}`, { cause });
  }
}

function isSquareMatrix({ bytes }) {
  try {
    const { rows, cols } = readMatrix(bytes);
    return rows === cols;
  } catch (error) {
    if (error instanceof SaddlepointError) return false;
    throw error;
  }
}

function timesOnes({ rows, rowPtr, values }) {
  return Float64Array.from({ length: rows }, (_, i) =>
    values.subarray(rowPtr[i], rowPtr[i + 1]).reduce((a, b) => a + b, 0),
  );
}

async function systemOfFiles(files) {
  if (files.length > 2) throw new Error("Give one file with the matrix, and at most one more with the right side.");
  const loaded = await Promise.all(
    files.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) })),
  );
  const [matrix, side] = loaded.length === 2 && isSquareMatrix(loaded[1]) ? loaded.reverse() : loaded;
  const K = read(readMatrix, matrix);
  return { name: matrix.name, K, b: side ? read(readVector, side) : timesOnes(K) };
}

function progressSender() {
  const events = [];
  let due = 0;
  return (event) => {
    events.push(event);
    if (event.step && performance.now() < due) return;
    postMessage({ events: events.splice(0) });
    due = performance.now() + BATCH_MILLISECONDS;
  };
}

async function run({ files, problem, parameters, candidates }) {
  const system = files ? await systemOfFiles(files) : { ...generate(problem, parameters), name: problem };
  const comparison = compare(system, candidates, { timeLimit: TIME_LIMIT_SECONDS, onProgress: progressSender() });
  const x = comparison.winner && solve(system.K, system.b, comparison.winner.plan).x;
  const { flow } = system;
  return { comparison, x, field: x && flow && { x: flow.x, y: flow.y, ...sampleFlow(flow, x) } };
}

self.onmessage = ({ data }) => run(data).then(postMessage, (error) => postMessage({ error: error.message }));
