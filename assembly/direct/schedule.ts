// What a factorization costs, and who does which fronts: whole subtrees go to the shares, and the few fronts above
// them are done afterwards, each by all shares together.

import { scratch } from "../memory/heap";
import { Doubles, Ints } from "../memory/span";
import { expectedBytes, stackBytes, workspaceBytes } from "./factorization";
import { AssemblyTree } from "./fronts";
import { eliminationFlops } from "./tree";

/** Assembling and storing one entry of a front takes about as long as this many operations. */
const FLOPS_PER_ENTRY = 24;
/** Subtrees are split until the busiest share has at most this much more than the mean. */
const IMBALANCE = 1.03;
const MOST_SUBTREES_PER_SHARE = 16;

/** The operations of a symmetric factorization; LU takes twice as many. */
export function factorFlops(tree: AssemblyTree): f64 {
  let flops: f64 = 0;
  for (let f = 0; f < tree.fronts; f++) flops += eliminationFlops(tree.pivots(f), tree.pivots(f) + tree.borderSize(f));
  return flops;
}

export function factorBytes(tree: AssemblyTree, symmetric: bool, valueBytes: i32): f64 {
  let bytes: i64 = 0;
  for (let f = 0; f < tree.fronts; f++) bytes += expectedBytes(tree, f, symmetric, valueBytes);
  return <f64>bytes;
}

export function largestFront(tree: AssemblyTree, fronts: Ints, count: i32): i32 {
  let largest = 0;
  for (let k = 0; k < count; k++) largest = max(largest, tree.pivots(fronts[k]) + tree.borderSize(fronts[k]));
  return largest;
}

/** What one thread needs beside the factors while it makes them. */
export function temporaryBytes(tree: AssemblyTree, symmetric: bool, valueBytes: i32): f64 {
  const all = scratch<i32>(tree.fronts);
  for (let f = 0; f < tree.fronts; f++) all[f] = f;
  const stack = stackBytes(tree, all, tree.fronts, symmetric, valueBytes);
  return <f64>(stack + workspaceBytes(largestFront(tree, all, tree.fronts), 1, valueBytes));
}

function subtreeWork(tree: AssemblyTree): Doubles {
  const work = scratch<f64>(tree.fronts).clear(tree.fronts);
  for (let f = 0; f < tree.fronts; f++) {
    const size = <f64>(tree.pivots(f) + tree.borderSize(f));
    work[f] += eliminationFlops(tree.pivots(f), size) + FLOPS_PER_ENTRY * size * (size + 100);
    if (tree.parent[f] >= 0) work[tree.parent[f]] += work[f];
  }
  return work;
}

/** Gives each subtree in turn, from the largest, to the share with the least work. Returns whether they end up even. */
function deal(roots: Ints, count: i32, work: Doubles, loads: Doubles, parts: i32, owner: Ints): bool {
  loads.clear(parts);
  let total: f64 = 0;
  let most: f64 = 0;
  for (let k = 0; k < count; k++) {
    let idlest = 0;
    for (let part = 1; part < parts; part++) if (loads[part] < loads[idlest]) idlest = part;
    owner[roots[k]] = idlest;
    loads[idlest] += work[roots[k]];
    total += work[roots[k]];
    most = max(most, loads[idlest]);
  }
  return most * parts <= IMBALANCE * total;
}

/** Adds a subtree to a list whose first `sorted` entries are its largest, in descending order. */
function enlist(roots: Ints, count: i32, sorted: i32, work: Doubles, f: i32): i32 {
  roots[count] = f;
  let at = min(count, sorted);
  if (work[f] > work[roots[at]]) roots.swap(at, count);
  for (; at > 0 && work[roots[at]] > work[roots[at - 1]]; at--) roots.swap(at, at - 1);
  return count + 1;
}

/** The share of each front, or `parts` for one above the subtrees. */
export function assignFronts(tree: AssemblyTree, parts: i32): Ints {
  const owner = scratch<i32>(tree.fronts).fill(tree.fronts, parts == 1 ? 0 : -1);
  if (parts == 1) return owner;
  const work = subtreeWork(tree);
  const loads = scratch<f64>(parts);
  const roots = scratch<i32>(tree.fronts);
  const mostSplits = MOST_SUBTREES_PER_SHARE * parts;
  let count = 0;
  for (let f = 0; f < tree.fronts; f++) if (tree.parent[f] < 0) count = enlist(roots, count, mostSplits, work, f);
  for (let splits = 0; !deal(roots, count, work, loads, parts, owner) && splits < mostSplits; splits++) {
    const f = roots[0];
    owner[f] = parts;
    roots.copyFrom(roots.from(1), --count);
    for (let child = tree.previousChild(f, f); child >= 0; child = tree.previousChild(f, child)) {
      count = enlist(roots, count, mostSplits, work, child);
    }
  }
  for (let f = tree.fronts - 1; f >= 0; f--) if (owner[f] < 0) owner[f] = owner[tree.parent[f]];
  return owner;
}
