import { scratch, scratchRecord } from "../memory/heap";
import { Bytes, Ints, Span } from "../memory/span";
import { Csr, allocateCsr } from "../sparse/csr";
import { sortEntries } from "../sparse/sort";

// Where the primal unknowns are fluxes, B is the incidence matrix of a graph: rows are cells, and a column is a side
// that joins two cells or one cell to the outside. Two sides of a cell form a corner. The cells around a vertex (in
// three dimensions, around an edge) are the shortest ring through a corner, or on the boundary the shortest fan from
// the outside to the outside. So vertex patches can be found without the mesh.

const OUTSIDE = -1;
/** A search that has met this many cells gives up. */
const HORIZON = 2048;

@final
@unmanaged
class Graph {
  B: Csr;
  Bt: Csr;
  patches: Csr;
  capacity: i32;
  /** Bit 8 i + j of a cell: its corner between its sides i and j lies in a patch. */
  corners: Span<u64>;
  /** For each unknown, whether it lies in a patch. */
  covered: Bytes;
  /** For each cell, the last search that met it and the side through which that came. */
  search: i32;
  metBy: Ints;
  entrance: Ints;
  queue: Ints;

  @inline
  beyond(cell: i32, side: i32): i32 {
    const first = this.Bt.rowPtr[side];
    if (this.Bt.rowPtr[side + 1] == first + 1) return OUTSIDE;
    return this.Bt.colIdx[first] + this.Bt.colIdx[first + 1] - cell;
  }
}

export function longestRow(A: Csr): i32 {
  let longest = 0;
  for (let i = 0; i < A.rows; i++) longest = max(longest, A.rowPtr[i + 1] - A.rowPtr[i]);
  return longest;
}

/** The patch under construction ends at rowPtr[rows + 1]. */
function add(graph: Graph, unknown: i32): void {
  const patches = graph.patches;
  const place = patches.rowPtr.advance(patches.rows + 1);
  if (place == graph.capacity) patches.reserve((graph.capacity *= 2));
  patches.colIdx[place] = unknown;
  patches.values[place] = 1;
  graph.covered[unknown] = 1;
}

function closePatch(patches: Csr): void {
  const start = patches.rowPtr[patches.rows];
  const end = patches.rowPtr[patches.rows + 1];
  sortEntries(end - start, patches.colIdx.from(start), patches.values.from(start));
  patches.rows++;
  patches.rowPtr[patches.rows + 1] = end;
}

/** Adds a cell that the patch enters and leaves through the given sides, and the side `exit`. */
function addCell(graph: Graph, cell: i32, entrance: i32, exit: i32): void {
  const B = graph.B;
  const i = B.lowerBound(cell, entrance) - B.rowPtr[cell];
  const j = B.lowerBound(cell, exit) - B.rowPtr[cell];
  graph.corners[cell] |= ((<u64>1) << (8 * i + j)) | ((<u64>1) << (8 * j + i));
  add(graph, B.cols + cell);
  add(graph, exit);
}

/** Makes a patch of the search's path, which ends by leaving `last` through `exit`. */
function recordPath(graph: Graph, origin: i32, entrance: i32, last: i32, exit: i32): void {
  let cell = last;
  let side = exit;
  while (cell != origin) {
    addCell(graph, cell, graph.entrance[cell], side);
    side = graph.entrance[cell];
    cell = graph.beyond(cell, side);
  }
  addCell(graph, origin, entrance, side);
  if (exit != entrance) add(graph, entrance);
  closePatch(graph.patches);
}

/** Leaves `origin` through `exit`, and looks breadth first for the way back in through `entrance`. */
function followCorner(graph: Graph, origin: i32, entrance: i32, exit: i32): void {
  const B = graph.B;
  const fan = graph.beyond(origin, entrance) == OUTSIDE;
  const first = graph.beyond(origin, exit);
  if (first == OUTSIDE) {
    if (fan) recordPath(graph, origin, entrance, origin, exit);
    return;
  }
  const search = ++graph.search;
  const metBy = graph.metBy;
  const queue = graph.queue;
  // A way through another neighbour of the origin would circle other vertices.
  metBy[origin] = search;
  for (let k = B.rowPtr[origin]; k < B.rowPtr[origin + 1]; k++) {
    const neighbour = graph.beyond(origin, B.colIdx[k]);
    if (neighbour != OUTSIDE && B.colIdx[k] != entrance) metBy[neighbour] = search;
  }
  queue[0] = first;
  graph.entrance[first] = exit;
  for (let head = 0, tail = 1; head < tail && tail < HORIZON; head++) {
    const cell = queue[head];
    for (let k = B.rowPtr[cell], end = B.rowPtr[cell + 1]; k < end; k++) {
      const side = B.colIdx[k];
      const next = graph.beyond(cell, side);
      if (fan ? next == OUTSIDE : side == entrance) return recordPath(graph, origin, entrance, cell, side);
      if (next == OUTSIDE || metBy[next] == search) continue;
      metBy[next] = search;
      graph.entrance[next] = side;
      queue[tail++] = next;
    }
  }
}

function followCorners(graph: Graph, cell: i32, fans: bool): void {
  const sides = graph.B.colIdx.from(graph.B.rowPtr[cell]);
  const count = graph.B.rowPtr[cell + 1] - graph.B.rowPtr[cell];
  for (let i = 0; i < count; i++) {
    if ((graph.beyond(cell, sides[i]) == OUTSIDE) != fans) continue;
    for (let j = fans ? 0 : i + 1; j < count; j++) {
      if (j != i && !((graph.corners[cell] >> (8 * i + j)) & 1)) followCorner(graph, cell, sides[i], sides[j]);
    }
  }
}

/** A cell makes a patch with its sides if it, or one of them, lies in no ring or fan. */
function coverCell(graph: Graph, cell: i32): void {
  const B = graph.B;
  let covered = graph.covered[B.cols + cell];
  for (let k = B.rowPtr[cell]; k < B.rowPtr[cell + 1]; k++) covered &= graph.covered[B.colIdx[k]];
  if (covered) return;
  for (let k = B.rowPtr[cell]; k < B.rowPtr[cell + 1]; k++) add(graph, B.colIdx[k]);
  add(graph, B.cols + cell);
  closePatch(graph.patches);
}

/** A matrix whose rows list the unknowns of the patches. B has at most 8 entries in a row and 2 in a column. */
export function findRings(B: Csr, Bt: Csr): Csr {
  const cells = B.rows;
  const width = longestRow(B);
  const graph = scratchRecord<Graph>();
  graph.B = B;
  graph.Bt = Bt;
  graph.capacity = 2 * B.entries + 64;
  // Each patch takes a corner or a cell for itself.
  graph.patches = allocateCsr(cells * ((width * (width - 1)) / 2 + 1) + 1, B.cols + cells, graph.capacity);
  graph.patches.rows = 0;
  graph.patches.rowPtr[1] = 0;
  graph.corners = scratch<u64>(cells).clear(cells);
  graph.covered = scratch<u8>(B.cols + cells).clear(B.cols + cells);
  graph.search = 0;
  graph.metBy = scratch<i32>(cells).clear(cells);
  graph.entrance = scratch<i32>(cells);
  graph.queue = scratch<i32>(HORIZON + width);

  for (let cell = 0; cell < cells; cell++) followCorners(graph, cell, true);
  for (let cell = 0; cell < cells; cell++) followCorners(graph, cell, false);
  for (let cell = 0; cell < cells; cell++) coverCell(graph, cell);
  return graph.patches.trim();
}
