import { Bytes, Doubles, Ints, Span } from "../memory/span";
import { Csr } from "../sparse/csr";
import { Kind, LONGEST_SHARED, Run, SLICE, Sliced, WINDOW, columnUnit } from "./layout";

const SHORTEST_BAND = 2 * SLICE;
/** Rows are sorted by their lengths, and by these two keys that follow them. */
const LONG_KEY = LONGEST_SHARED + 1;
const BAND_KEY = LONGEST_SHARED + 2;

/** One share's place in the matrix and in its layout. Its tables for sorting lie behind it. */
@final
@unmanaged
class Writer {
  rowPtr: Ints;
  colIdx: Ints;
  source: Doubles;
  /** The factors of the window's rows and of all columns, or null. */
  left: Doubles;
  right: Doubles;
  stride: u32;
  /** Column j is stored as (j − firstColumn) · unitsPerColumn. */
  firstColumn: i32;
  unitsPerColumn: i32;
  narrow: bool;
  indices: usize;
  values: usize;
  /** Where the address of the next run goes. */
  link: usize;

  @inline
  get keys(): Bytes {
    return changetype<Bytes>(changetype<usize>(this) + offsetof<Writer>());
  }

  @inline
  get order(): Bytes {
    return this.keys.from(WINDOW);
  }

  @inline
  get buckets(): Ints {
    return changetype<Ints>(this.order.from(WINDOW));
  }

  @inline
  length(row: i32): i32 {
    return this.rowPtr[row + 1] - this.rowPtr[row];
  }

  startRun(kind: Kind, width: i32): Run {
    const run = changetype<Run>(this.indices);
    run.kind = <u8>kind;
    run.narrow = this.narrow;
    run.slices = 0;
    run.width = width;
    run.origin = <u32>this.firstColumn * this.stride;
    run.values = this.values;
    run.next = 0;
    store<Run>(this.link, run);
    this.link = this.indices + offsetof<Run>("next");
    this.indices = run.indices;
    return run;
  }
}

const WRITER_BYTES: usize = 2048;

/** Writes `count` entries of a row, from position `first` on, to every `gap`-th place. */
function copyValues<Value>(writer: Writer, row: i32, first: i32, count: i32, to: Span<Value>, gap: i32): void {
  const source = writer.source.from(first);
  const right = writer.right;
  if (right.address() == 0) {
    for (let k = 0; k < count; k++, to = to.from(gap)) to[0] = <Value>source[k];
  } else {
    const columns = writer.colIdx.from(first);
    const factor = writer.left[row];
    for (let k = 0; k < count; k++, to = to.from(gap)) to[0] = <Value>(factor * source[k] * right[columns[k]]);
  }
}

/** Writes a row to every `gap`-th of `places` places. Padding repeats its last column, to touch no other unknown. */
function writeRow<Value, Column>(writer: Writer, row: i32, lane: i32, gap: i32, places: i32): void {
  const first = writer.rowPtr[row];
  const length = writer.length(row);
  const colIdx = writer.colIdx.from(first);
  const source = writer.source.from(first);
  const right = writer.right;
  const scaled = right.address() != 0;
  const factor = scaled ? writer.left[row] : 1.0;
  const firstColumn = writer.firstColumn;
  const units = writer.unitsPerColumn;
  const columns = changetype<Span<Column>>(writer.indices);
  const values = changetype<Span<Value>>(writer.values);
  let to = lane;
  for (let k = 0; k < length; k++, to += gap) {
    columns[to] = <Column>((colIdx[k] - firstColumn) * units);
    values[to] = <Value>(scaled ? factor * source[k] * right[colIdx[k]] : source[k]);
  }
  for (; to < places; to += gap) {
    columns[to] = columns[to - gap];
    values[to] = 0;
  }
}

/** Adds a slice of the four rows in the bytes of `rows` to a run. */
function writeSlice<Value, Column>(writer: Writer, run: Run, rows: u32): void {
  const places = run.width * SLICE;
  store<u32>(writer.indices, rows);
  writer.indices += SLICE;
  if (run.kind == Kind.Long) writeRow<Value, Column>(writer, rows & 255, 0, 1, places);
  else
    for (let lane = 0; lane < SLICE; lane++)
      writeRow<Value, Column>(writer, (rows >> (8 * lane)) & 255, lane, SLICE, places);
  writer.indices += <usize>places * sizeof<Column>();
  writer.values += <usize>places * sizeof<Value>();
  run.slices++;
}

/** Slices the rows order[first…last), whose lengths ascend. The shortest is repeated to make a multiple of four. */
function writeSorted<Value, Column>(writer: Writer, first: i32, last: i32): void {
  const order = writer.order;
  let run = changetype<Run>(0);
  for (let at = first - ((first - last) & (SLICE - 1)), width = -1; at < last; at += SLICE) {
    let rows: u32 = 0;
    for (let lane = 0; lane < SLICE; lane++) rows |= (<u32>order[max(at + lane, first)]) << (8 * lane);
    const longest = writer.length(rows >> 24);
    if (longest != width) run = writer.startRun(Kind.Sorted, (width = longest));
    writeSlice<Value, Column>(writer, run, rows);
  }
}

function writeBand<Value, Column>(writer: Writer, firstRow: i32, slices: i32): void {
  const width = writer.length(firstRow);
  const run = writer.startRun(Kind.Band, width);
  run.firstRow = <u8>firstRow;
  run.slices = <u8>slices;
  const colIdx = writer.colIdx.from(writer.rowPtr[firstRow]);
  const columns = changetype<Span<Column>>(writer.indices);
  for (let k = 0; k < width; k++) columns[k] = <Column>((colIdx[k] - writer.firstColumn) * writer.unitsPerColumn);
  writer.indices = (columns.address(width) + 3) & ~3;

  const values = changetype<Span<Value>>(writer.values);
  for (let r = 0; r < slices * SLICE; r++) {
    const to = values.from((r / SLICE) * SLICE * width + (r % SLICE));
    copyValues<Value>(writer, firstRow + r, writer.rowPtr[firstRow + r], width, to, SLICE);
  }
  writer.values = values.address(slices * SLICE * width);
}

/** How many rows from `row` on, and before `count`, each have the columns of the row before plus one. */
function bandHeight(writer: Writer, row: i32, count: i32): i32 {
  const rowPtr = writer.rowPtr;
  const colIdx = writer.colIdx;
  const width = writer.length(row);
  let next = row + 1;
  for (; next < count && writer.length(next) == width; next++) {
    for (let k = rowPtr[next], end = k + width; k < end; k++) if (colIdx[k] != colIdx[k - width] + 1) return next - row;
  }
  return next - row;
}

function writeWindow<Value, Column>(writer: Writer, count: i32): void {
  const rowPtr = writer.rowPtr;
  const keys = writer.keys;
  const order = writer.order;
  const buckets = writer.buckets.clear(BAND_KEY + 2);
  for (let row = 0; row < count;) {
    const length = rowPtr[row + 1] - rowPtr[row];
    // One look at the last row of the shortest band rules most rows out.
    const ahead = row + SHORTEST_BAND - 1;
    const promising =
      ahead < count && length > 0 && writer.colIdx[rowPtr[ahead]] == writer.colIdx[rowPtr[row]] + SHORTEST_BAND - 1;
    const height = promising ? bandHeight(writer, row, count) & -SLICE : 0;
    if (height >= SHORTEST_BAND) {
      writeBand<Value, Column>(writer, row, height / SLICE);
      keys.from(row).fill(height, <u8>BAND_KEY);
      row += height;
    } else {
      keys[row++] = <u8>min(length, LONG_KEY);
      buckets.advance(min(length, LONG_KEY) + 1);
    }
  }
  // A counting sort, which leaves each bucket at the end of its rows.
  for (let key = 1; key <= LONG_KEY; key++) buckets[key] += buckets[key - 1];
  for (let row = 0; row < count; row++) if (keys[row] != BAND_KEY) order[buckets.advance(keys[row])] = <u8>row;

  // Empty rows have no column for padding, so they keep to themselves.
  writeSorted<Value, Column>(writer, 0, buckets[0]);
  writeSorted<Value, Column>(writer, buckets[0], buckets[LONGEST_SHARED]);
  for (let at = buckets[LONGEST_SHARED]; at < buckets[LONG_KEY]; at++) {
    const run = writer.startRun(Kind.Long, (writer.length(order[at]) + SLICE - 1) / SLICE);
    writeSlice<Value, Column>(writer, run, <u32>order[at] * 0x01010101);
  }
}

/** Counts columns from the lowest in positions first…last, and in 16 bits if the highest allows it. */
function chooseColumns(writer: Writer, first: i32, last: i32): void {
  const colIdx = writer.colIdx;
  let lows = i32x4.splat(first < last ? colIdx[first] : 0);
  let highs = lows;
  for (let k = first; k < last;) {
    const whole = k + 4 <= last;
    const columns = whole ? colIdx.lanes(k) : i32x4.splat(colIdx[k]);
    lows = i32x4.min_s(lows, columns);
    highs = i32x4.max_s(highs, columns);
    k += whole ? 4 : 1;
  }
  lows = i32x4.min_s(lows, i32x4.shuffle(lows, lows, 2, 3, 0, 1));
  highs = i32x4.max_s(highs, i32x4.shuffle(highs, highs, 2, 3, 0, 1));
  writer.firstColumn = min(i32x4.extract_lane(lows, 0), i32x4.extract_lane(lows, 1));
  const highest = max(i32x4.extract_lane(highs, 0), i32x4.extract_lane(highs, 1));
  writer.narrow = (highest - writer.firstColumn) * writer.unitsPerColumn <= <i32>u16.MAX_VALUE;
}

function fillWindow<Value>(writer: Writer, count: i32): void {
  chooseColumns(writer, writer.rowPtr[0], writer.rowPtr[count]);
  if (writer.narrow) writeWindow<Value, u16>(writer, count);
  else writeWindow<Value, u32>(writer, count);
}

/**
 * Copies diag(left) A diag(right), or A itself for null factors, into S, for vectors whose unknowns lie `stride` bytes
 * apart. `workspace` has 2 KiB for each share.
 */
export function fillSliced(
  part: i32,
  parts: i32,
  A: Csr,
  S: Sliced,
  valueBytes: i32,
  stride: u32,
  left: Doubles,
  right: Doubles,
  workspace: usize,
): void {
  const first = S.shareStart(part, parts);
  const last = S.shareStart(part + 1, parts);
  const writer = changetype<Writer>(workspace + <usize>part * WRITER_BYTES);
  writer.colIdx = A.colIdx;
  writer.source = A.values;
  writer.right = right;
  writer.stride = stride;
  writer.unitsPerColumn = stride / columnUnit(stride);
  writer.indices = S.indices.address() + S.indexRoom[first];
  writer.values = S.values.address() + S.valueRoom[first];
  for (let w = first; w < last; w++) {
    const count = min(WINDOW, A.rows - w * WINDOW);
    writer.rowPtr = A.rowPtr.from(w * WINDOW);
    writer.left = left.from(w * WINDOW);
    writer.link = S.firstRuns.address(w);
    if (valueBytes == 8) fillWindow<f64>(writer, count);
    else fillWindow<f32>(writer, count);
  }
  if (first < last && last == S.windows) {
    S.indexBytes = writer.indices - S.indices.address();
    S.valueBytes = writer.values - S.values.address();
  }
}
