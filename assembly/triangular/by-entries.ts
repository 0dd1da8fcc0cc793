import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";

// Substitution with a triangle that has fewer entries than rows. It goes from entry to entry, since a loop over the rows
// would spend its time on their ends.

const ENTRIES_PER_CALL = 4096;

/** The row of each entry. */
export function listRows(T: Csr, rowIdx: Ints): void {
  const rowPtr = T.rowPtr;
  for (let i = 0, k = 0, rows = T.rows; i < rows; i++) for (const end = rowPtr[i + 1]; k < end; k++) rowIdx[k] = i;
}

function subtractRange(
  first: i32,
  last: i32,
  step: i32,
  targets: Ints,
  sources: Ints,
  values: Doubles,
  x: Doubles,
): void {
  for (let k = first; k != last; k += step) {
    const target = x.address(targets[k]);
    store<f64>(target, load<f64>(target) - values[k] * x[sources[k]]);
  }
}

/** x[targetsₖ] −= valuesₖ x[sourcesₖ] for one entry after the other, from the last if `backward`. */
export function substituteByEntries(
  count: i32,
  backward: bool,
  targets: Ints,
  sources: Ints,
  values: Doubles,
  x: Doubles,
): void {
  for (let done = 0; done < count; done += ENTRIES_PER_CALL) {
    const next = min(done + ENTRIES_PER_CALL, count);
    if (backward) subtractRange(count - 1 - done, count - 1 - next, -1, targets, sources, values, x);
    else subtractRange(done, next, 1, targets, sources, values, x);
  }
}
