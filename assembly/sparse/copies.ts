import { shareStart } from "../memory/parts";
import { Csr } from "./csr";

// In a flow problem A is often one scalar matrix for each of the velocity components. Here A is the leading n×n block
// of a matrix M.

/** Whether row `row + shift` of A is row `row` with its columns shifted alike, up to the rounding of assembly. */
function rowRepeats(M: Csr, n: i32, row: i32, length: i32, shift: i32): bool {
  const start = M.rowPtr[row];
  const other = M.rowPtr[row + shift];
  const spare = M.rowPtr[row + shift + 1] - other - length;
  const colIdx = M.colIdx;
  const values = M.values;
  if (spare < 0 || (spare > 0 && colIdx[other + length] < n)) return false;
  let size = 0.0;
  let difference = 0.0;
  let moved = 0;
  for (let k = 0; k < length; k++) {
    moved |= colIdx[other + k] - colIdx[start + k] - shift;
    size += abs(values[start + k]);
    difference += abs(values[other + k] - values[start + k]);
  }
  return moved == 0 && difference <= 1e-12 * size;
}

function nodeRepeats(M: Csr, n: i32, node: i32, count: i32, interleaved: bool): bool {
  const nodes = n / count;
  const row = interleaved ? node * count : node;
  const columns = M.colIdx.from(M.rowPtr[row]);
  const length = M.lowerBound(row, n) - M.rowPtr[row];
  if (interleaved) {
    for (let k = 0; k < length; k++) if (columns[k] % count != 0) return false;
  } else if (length > 0 && columns[length - 1] >= nodes) return false;
  for (let c = 1; c < count; c++) if (!rowRepeats(M, n, row, length, interleaved ? c : c * nodes)) return false;
  return true;
}

/** Returns 1 unless A is `count` uncoupled copies of one matrix, interleaved or one after the other. */
export function findIrregularCopy(part: i32, parts: i32, M: Csr, n: i32, count: i32, interleaved: bool): i32 {
  for (let i = shareStart(n / count, part, parts), end = shareStart(n / count, part + 1, parts); i < end; i++) {
    if (!nodeRepeats(M, n, i, count, interleaved)) return 1;
  }
  return 0;
}
