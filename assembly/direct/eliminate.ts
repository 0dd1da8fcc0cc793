// The numeric phase: each front is assembled, eliminated panel by panel, and stored.

import { allocate, allocateRecord } from "../memory/heap";
import { Doubles, Ints, Span } from "../memory/span";
import { Csr } from "../sparse/csr";
import { assembleFront, passOn } from "./assemble";
import { Crew, Factorization, Store, allocateWorkspace, expectedBytes, hasRoom, stackBytes } from "./factorization";
import { Block, storeBlock } from "./factors";
import { Front, roundUpToGroup } from "./front";
import { AssemblyTree } from "./fronts";
import { eliminatePanel, pinNullPivots } from "./pivots";
import { assignFronts, largestFront } from "./schedule";
import { packedLength, updateColumns } from "./update";

/** Noise grows with the unknowns below a front, as if there were at least and at most this many. */
const NOISE_RANGE_LOW = 16;
const NOISE_RANGE_HIGH = 100000;

function hireCrew(F: Factorization, owner: Ints, part: i32): Crew {
  const tree = F.tree;
  const crew = allocateRecord<Crew>();
  crew.count = crew.finished = crew.nextSize = crew.nextSummed = crew.delayed = crew.pinned = 0;
  crew.expected = crew.stored = 0;
  crew.busy = false;
  for (let f = 0; f < tree.fronts; f++) crew.count += i32(owner[f] == part);
  crew.fronts = allocate<i32>(crew.count);
  for (let f = 0, k = 0; f < tree.fronts; f++) {
    if (owner[f] != part) continue;
    crew.fronts[k++] = f;
    crew.expected += expectedBytes(tree, f, F.symmetric, F.valueBytes);
  }
  crew.factors = Store.create(crew.expected);
  return crew;
}

/** Allocates what is kept: the factors, as large as the analysis says, and the lists of who makes them. */
export function planFactorization(tree: AssemblyTree, symmetric: bool, valueBytes: i32, parts: i32): Factorization {
  const F = allocateRecord<Factorization>();
  F.tree = tree;
  F.symmetric = symmetric;
  F.valueBytes = valueBytes;
  F.parts = parts;
  F.blocks = allocate<Block>(tree.fronts);
  F.crews = allocate<Crew>(parts + 1);
  const owner = assignFronts(tree, parts);
  for (let part = 0; part <= parts; part++) F.crews[part] = hireCrew(F, owner, part);
  return F;
}

/** Allocates what is needed only while the factors are made. */
export function beginFactorization(
  F: Factorization,
  A: Csr,
  left: Doubles,
  right: Doubles,
  threshold: f64,
  noise: f64,
): void {
  F.A = A;
  F.left = left;
  F.right = right;
  F.noise = noise;
  for (let part = 0; part <= F.parts; part++) {
    const crew = F.crews[part];
    crew.front = allocateRecord<Front>();
    crew.front.symmetric = F.symmetric;
    crew.front.threshold = threshold;
    crew.position = allocate<i32>(crew.count > 0 ? A.rows : 0);
    crew.stack = Store.create(stackBytes(F.tree, crew.fronts, crew.count, F.symmetric, F.valueBytes));
    allocateWorkspace(F, crew, largestFront(F.tree, crew.fronts, crew.count));
  }
}

/** Assembles the crew's next front, unless it lacks the room. */
function openFront<T>(F: Factorization, crew: Crew): bool {
  const tree = F.tree;
  const f = crew.fronts[crew.finished];
  crew.nextSummed = tree.pivots(f);
  for (let child = tree.previousChild(f, f); child >= 0; child = tree.previousChild(f, child)) {
    crew.nextSummed += F.blocks[child].delayed;
  }
  crew.nextSize = crew.nextSummed + tree.borderSize(f);
  if (!hasRoom(F, crew)) return false;
  const below = tree.firstPivot[f + 1] - tree.firstPivot[tree.firstBelow[f]];
  crew.front.noise = F.noise * (sizeof<T>() == 4 ? 1 : min(max(below, NOISE_RANGE_LOW), NOISE_RANGE_HIGH));
  assembleFront<T>(F, crew, f);
  return true;
}

function closeFront<T>(F: Factorization, crew: Crew): void {
  const f = crew.fronts[crew.finished++];
  const pool = crew.factors.pool;
  const before = pool.top;
  crew.pinned += pinNullPivots<T>(crew.front, F.tree.parent[f] < 0);
  const block = storeBlock<T>(crew.front, F.tree.unknowns, pool);
  block.contribution = passOn<T>(crew);
  F.blocks[f] = block;
  crew.delayed += block.delayed;
  crew.stored += pool.top - before;
  crew.expected -= expectedBytes(F.tree, f, F.symmetric, F.valueBytes);
}

function updateTrailing<T>(part: i32, parts: i32, front: Front, packed: usize): void {
  const right = roundUpToGroup(front.size);
  updateColumns<T>(part, parts, front, front.applied, front.panelEnd, right, changetype<Span<T>>(packed));
}

function eliminateFront<T>(F: Factorization, crew: Crew): bool {
  if (!openFront<T>(F, crew)) return false;
  while (crew.front.panelEnd < crew.front.summed) {
    eliminatePanel<T>(crew.front, changetype<Span<T>>(crew.packed));
    updateTrailing<T>(0, 1, crew.front, crew.packed);
  }
  closeFront<T>(F, crew);
  return true;
}

/** Goes on with the subtrees of one share. Returns 1 if it stopped for lack of room. */
export function eliminateSubtrees(part: i32, _parts: i32, F: Factorization): i32 {
  const crew = F.crews[part];
  while (crew.finished < crew.count) {
    if (!(F.valueBytes == 4 ? eliminateFront<f32>(F, crew) : eliminateFront<f64>(F, crew))) return 1;
  }
  return 0;
}

const enum Progress {
  Finished,
  NeedsRoom,
  NeedsUpdate,
}

function advanceTop<T>(F: Factorization, crew: Crew): Progress {
  while (crew.finished < crew.count) {
    if (!crew.busy && !openFront<T>(F, crew)) return Progress.NeedsRoom;
    crew.busy = crew.front.panelEnd < crew.front.summed;
    if (crew.busy) {
      eliminatePanel<T>(crew.front, changetype<Span<T>>(crew.packed));
      return Progress.NeedsUpdate;
    }
    closeFront<T>(F, crew);
  }
  return Progress.Finished;
}

/** Goes on with the fronts above the subtrees, as far as one thread should. Returns a `Progress`. */
export function eliminateTop(F: Factorization): i32 {
  const crew = F.crews[F.parts];
  return F.valueBytes == 4 ? advanceTop<f32>(F, crew) : advanceTop<f64>(F, crew);
}

/** One share of the update that `eliminateTop` asked for. */
export function updateTop(part: i32, parts: i32, F: Factorization): void {
  const crew = F.crews[F.parts];
  const packed = crew.packed + <usize>(part * packedLength(crew.capacity) * F.valueBytes);
  if (F.valueBytes == 4) updateTrailing<f32>(part, parts, crew.front, packed);
  else updateTrailing<f64>(part, parts, crew.front, packed);
}
