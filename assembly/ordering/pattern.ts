// The graph of A + Aᵀ. Patterns are nearly always symmetric or close to it, so instead of transposing A this looks
// for the few entries whose mirror image is missing.

import { allocate, allocateRecord, release } from "../memory/heap";
import { Ints, Span } from "../memory/span";
import { Csr, accumulate } from "../sparse/csr";
import { Graph, allocateGraph } from "./graph";
import { scramble } from "./nodes";

const CHECKSUM_RUN = 4096;

@final
@unmanaged
class Survey {
  A: Csr;
  /** For each share, how far it has read in each row. */
  cursors: Ints;
  /** Pairs of row and column. Those of a share begin at twice its first entry, and `listed` says where they end. */
  unmirrored: Ints;
  listed: Ints;
  /** The position of each diagonal entry, or the end of its row. */
  diagonalAt: Ints;
  /** The checksum that each share found in `skimRows`. */
  skew: Span<u64>;
}

export function beginSurvey(A: Csr, parts: i32): Survey {
  const survey = allocateRecord<Survey>();
  survey.A = A;
  survey.diagonalAt = allocate<i32>(A.rows);
  survey.skew = allocate<u64>(parts);
  survey.listed = allocate<i32>(parts);
  survey.cursors = allocate<i32>(<i64>parts * A.rows);
  survey.unmirrored = allocate<i32>(2 * <i64>A.entries);
  return survey;
}

/** Σ f(row) g(j) − g(row) f(j) over the columns of a row, for two hashes f and g. Mirror images cancel. */
function skewChecksum(survey: Survey, row: i32): u64 {
  const colIdx = survey.A.colIdx;
  const first = survey.A.rowPtr[row];
  const end = survey.A.rowPtr[row + 1];
  let sumOfF: u64 = 0;
  let sumOfG: u64 = 0;
  let before = 0;
  for (let k = first; k < end; k++) {
    const f = scramble(colIdx[k]);
    sumOfF += f;
    sumOfG += rotl<u64>(f, 32);
    before += i32(colIdx[k] < row);
  }
  survey.diagonalAt[row] = first + before < end && colIdx[first + before] == row ? first + before : end;
  return scramble(row) * sumOfG - rotl<u64>(scramble(row), 32) * sumOfF;
}

/** Finds the diagonal entries, and a checksum of the entries that lack a mirror image. */
export function skimRows(part: i32, parts: i32, survey: Survey): void {
  const first = survey.A.shareStart(part, parts);
  let sum: u64 = 0;
  for (let i = first, end = survey.A.shareStart(part + 1, parts); i < end; i++) sum += skewChecksum(survey, i);
  survey.skew[part] = sum;
  survey.listed[part] = 2 * survey.A.rowPtr[first];
}

/** Whether `skimRows` found the pattern symmetric, which makes `surveyRows` needless. */
export function isMirrored(survey: Survey, parts: i32): bool {
  let sum: u64 = 0;
  for (let part = 0; part < parts; part++) sum += survey.skew[part];
  return sum == 0;
}

/** Rows come in order, so the search in each other row goes on where the last one ended. */
function surveyRow(survey: Survey, row: i32, cursor: Ints, listed: i32): i32 {
  const colIdx = survey.A.colIdx;
  const rowPtr = survey.A.rowPtr;
  for (let k = rowPtr[row], end = rowPtr[row + 1]; k < end; k++) {
    const j = colIdx[k];
    const last = rowPtr[j + 1];
    let at = cursor[j];
    while (at < last && colIdx[at] < row) at++;
    if (at < last && colIdx[at] == row) at++;
    else {
      survey.unmirrored[listed++] = row;
      survey.unmirrored[listed++] = j;
    }
    cursor[j] = at;
  }
  return listed;
}

/** Returns how many entries lack a mirror image. */
export function surveyRows(part: i32, parts: i32, survey: Survey): i32 {
  const A = survey.A;
  const cursor = survey.cursors.from(part * A.rows).copyFrom(A.rowPtr, A.rows);
  const first = A.shareStart(part, parts);
  let listed = 2 * A.rowPtr[first];
  for (let i = first, end = A.shareStart(part + 1, parts); i < end; i++) listed = surveyRow(survey, i, cursor, listed);
  survey.listed[part] = listed;
  return listed / 2 - A.rowPtr[first];
}

function offDiagonals(survey: Survey, row: i32): i32 {
  const end = survey.A.rowPtr[row + 1];
  return end - survey.A.rowPtr[row] - i32(survey.diagonalAt[row] < end);
}

/** The graph, so far with only the edges that A lacks. They stand at the end of each list. */
export function layOutGraph(survey: Survey, parts: i32, unmirrored: i32): Graph {
  const A = survey.A;
  const pairs = survey.unmirrored;
  const graph = allocateGraph(A.rows, <i64>A.entries + unmirrored);
  const start = graph.start;
  for (let i = 0; i < A.rows; i++) start[i + 1] = offDiagonals(survey, i);
  for (let part = 0; part < parts; part++) {
    const first = 2 * A.rowPtr[A.shareStart(part, parts)];
    for (let k = first; k < survey.listed[part]; k += 2) start.advance(pairs[k + 1] + 1);
  }
  accumulate(start, A.rows);
  const room = survey.cursors.copyFrom(start.from(1), A.rows);
  for (let part = 0; part < parts; part++) {
    for (let k = 2 * A.rowPtr[A.shareStart(part, parts)]; k < survey.listed[part]; k += 2) {
      room[pairs[k + 1]] -= 1;
      graph.adjacent[room[pairs[k + 1]]] = pairs[k];
    }
  }
  graph.weight.fill(A.rows, 1);
  release(survey.cursors);
  release(pairs);
  return graph;
}

function copyRow(survey: Survey, row: i32, adjacent: Ints): void {
  const first = survey.A.rowPtr[row];
  const columns = survey.A.colIdx.from(first);
  const diagonal = survey.diagonalAt[row] - first;
  const count = offDiagonals(survey, row);
  for (let k = 0; k < count; k++) adjacent[k] = columns[k + i32(k >= diagonal)];
}

export function fillGraph(part: i32, parts: i32, survey: Survey, graph: Graph): void {
  for (let i = survey.A.shareStart(part, parts), end = survey.A.shareStart(part + 1, parts); i < end; i++) {
    copyRow(survey, i, graph.adjacent.from(graph.start[i]));
  }
}

function mix(sum: u64, value: u64): u64 {
  return rotl<u64>((sum ^ value) * 0x9e3779b97f4a7c15, 29);
}

/** Two sums run side by side, since each step of one has to wait for the last. */
function checksumOfRun(list: Ints, count: i32, seed: u64): u64 {
  let even = seed;
  let odd: u64 = 1;
  let k = 0;
  for (; k + 4 <= count; k += 4) {
    even = mix(even, load<u64>(list.address(k)));
    odd = mix(odd, load<u64>(list.address(k + 2)));
  }
  for (; k < count; k++) even = mix(even, list[k]);
  return mix(mix(even, 0), odd);
}

function checksumOf(list: Ints, count: i32, seed: u64): u64 {
  let sum = seed;
  for (let k = 0; k < count; k += CHECKSUM_RUN) sum = checksumOfRun(list.from(k), min(CHECKSUM_RUN, count - k), sum);
  return sum;
}

/** 53 bits that tell one pattern from another. */
export function patternChecksum(A: Csr): f64 {
  return <f64>(checksumOf(A.colIdx, A.entries, checksumOf(A.rowPtr, A.rows + 1, 1)) >>> 11);
}
