import { allocateRecord } from "../memory/heap";
import { shareStart } from "../memory/parts";
import { Csr } from "../sparse/csr";

// In a flow problem A is often one scalar matrix for each of the velocity components.

/** Whether row `row + shift` is row `row` with its columns shifted alike, up to the rounding of assembly. */
function rowRepeats(A: Csr, row: i32, shift: i32): bool {
  const start = A.rowPtr[row];
  const length = A.rowPtr[row + 1] - start;
  const other = A.rowPtr[row + shift];
  if (A.rowPtr[row + shift + 1] - other != length) return false;
  const colIdx = A.colIdx;
  const values = A.values;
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

function staysInComponent(A: Csr, row: i32, count: i32, interleaved: bool): bool {
  const start = A.rowPtr[row];
  const end = A.rowPtr[row + 1];
  if (!interleaved) return start == end || A.colIdx[end - 1] < A.rows / count;
  for (let k = start; k < end; k++) if (A.colIdx[k] % count != 0) return false;
  return true;
}

/** Returns 1 unless A is `count` uncoupled copies of one matrix, interleaved or one after the other. */
export function findIrregularCopy(part: i32, parts: i32, A: Csr, count: i32, interleaved: bool): i32 {
  const nodes = A.rows / count;
  for (let i = shareStart(nodes, part, parts), end = shareStart(nodes, part + 1, parts); i < end; i++) {
    const row = interleaved ? i * count : i;
    if (!staysInComponent(A, row, count, interleaved)) return 1;
    for (let c = 1; c < count; c++) if (!rowRepeats(A, row, interleaved ? c : c * nodes)) return 1;
  }
  return 0;
}

/** The first `size` rows of a block diagonal A as a square matrix, in the memory of A. */
export function leadingCopy(A: Csr, size: i32): Csr {
  const view = allocateRecord<Csr>();
  view.rows = view.cols = size;
  view.rowPtr = A.rowPtr;
  view.colIdx = A.colIdx;
  view.values = A.values;
  return view;
}
