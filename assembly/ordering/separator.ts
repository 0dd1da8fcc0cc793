// One vertex separator of a dissection: found by growing a side from a seed, improved by moves in the manner of
// Fiduccia and Mattheyses.
//
// Each vertex is labelled with a node of a binary tree that is numbered in symmetric order. With h the lowest set bit
// of a node s, the labels in (s − h, s) are its left side and those in (s, s + h) its right. Its children are s ∓ h/2.

import { Ints } from "../memory/span";
import { scramble } from "./nodes";
import { Graph } from "./graph";
import { Queue } from "./queue";

export const ROOT: i32 = 1 << 29;

/** A pass ends after so many moves without a gain: more in a large region, but few for each member. */
const IDLE_MOVES = 20;
const UNKNOWNS_PER_MOVE = 60;
const PATIENCE = 2;
const MOST_PASSES = 6;

export function reachOf(node: i32): i32 {
  return node & -node;
}

/** The child on the left (−1) or on the right (+1). */
export function childOf(node: i32, side: i32): i32 {
  return node + side * (reachOf(node) >> 1);
}

/** How many integers a `Separator` needs for each vertex of its region. */
export const WORK_PER_VERTEX = 8;

@final
@unmanaged
export class Separator {
  graph: Graph;
  label: Ints;
  queue: Queue;
  private node: i32;
  private vertices: Ints;
  private count: i32;
  private members: Ints;
  private memberCount: i32;
  /** Pairs of a vertex and its former label, to take moves back. */
  private log: Ints;
  private bestLabels: Ints;
  private left: i32;
  private right: i32;
  total: i32;

  /** Takes up the separator `node` of the region `vertices`. */
  open(node: i32, vertices: Ints, count: i32, work: Ints): void {
    this.node = node;
    this.vertices = vertices;
    this.count = count;
    this.members = work;
    this.bestLabels = work.from(count);
    this.queue.entries = work.from(2 * count);
    this.log = work.from(4 * count);
    this.survey();
  }

  /** Whether the region has sides. If not, it is a leaf. */
  get divides(): bool {
    return this.memberCount < this.count;
  }

  private survey(): void {
    const node = this.node;
    const vertices = this.vertices;
    const label = this.label;
    const weights = this.graph.weight;
    const members = this.members;
    let left = 0;
    let right = 0;
    let total = 0;
    let memberCount = 0;
    for (let k = 0, count = this.count; k < count; k++) {
      const v = vertices[k];
      const weight = weights[v];
      total += weight;
      left += weight & -i32(label[v] < node);
      right += weight & -i32(label[v] > node);
      if (label[v] == node) members[memberCount++] = v;
    }
    this.left = left;
    this.right = right;
    this.total = total;
    this.memberCount = memberCount;
  }

  /** The weight of the separator, raised as the sides grow unequal. */
  @inline
  private cost(one: i32, other: i32): f64 {
    return <f64>(this.total - one - other + 1) / ((<f64>one + 0.01) * (<f64>other + 0.01));
  }

  /** Queues a member by the weight that its move would add: its neighbours labelled in [low, low + span) come in. */
  @inline
  private enqueue(v: i32, low: i32, span: u32, arriving: bool): void {
    const graph = this.graph;
    const adjacent = graph.adjacent;
    const weights = graph.weight;
    const label = this.label;
    const queue = this.queue;
    const node = this.node;
    let growth = -weights[v];
    for (let k = graph.start[v], end = graph.start[v + 1]; k < end; k++) {
      const u = adjacent[k];
      growth += weights[u] & -i32(<u32>(label[u] - low) < span);
      if (arriving && label[u] == node) queue.lower(u, queue.keyOf(u) - weights[v]);
    }
    queue.insert(v, growth);
  }

  /** Moves members to one side, through worse states too, and keeps the best state. Returns whether that is new. */
  private push(side: i32): bool {
    const graph = this.graph;
    const label = this.label;
    const log = this.log;
    const node = this.node;
    const span = <u32>reachOf(node) - 1;
    const low = side < 0 ? node + 1 : node - span;
    this.queue.length = 0;
    for (let k = 0; k < this.memberCount; k++) this.enqueue(this.members[k], low, span, false);

    let near = side < 0 ? this.left : this.right;
    let far = side < 0 ? this.right : this.left;
    let least = this.cost(near, far);
    let logged = 0;
    let kept = 0;
    const patience = min(PATIENCE * this.memberCount, IDLE_MOVES + this.total / UNKNOWNS_PER_MOVE);
    for (let idle = 0; idle < patience && this.queue.length > 0; idle++) {
      const v = this.queue.takeLeast();
      log[logged++] = v;
      log[logged++] = node;
      label[v] = childOf(node, side);
      near += graph.weight[v];
      for (let k = graph.start[v], end = graph.start[v + 1]; k < end; k++) {
        const u = graph.adjacent[k];
        if (<u32>(label[u] - low) >= span) continue;
        log[logged++] = u;
        log[logged++] = label[u];
        label[u] = node;
        far -= graph.weight[u];
        this.enqueue(u, low, span, true);
      }
      if (this.cost(near, far) >= least) continue;
      least = this.cost(near, far);
      this.left = side < 0 ? near : far;
      this.right = side < 0 ? far : near;
      kept = logged;
      idle = -1;
    }
    for (; logged > kept; logged -= 2) label[log[logged - 2]] = log[logged - 1];
    if (kept > 0) this.commit(kept);
    return kept > 0;
  }

  private commit(logged: i32): void {
    let count = 0;
    for (let k = 0; k < this.memberCount; k++) {
      if (this.label[this.members[k]] == this.node) this.members[count++] = this.members[k];
    }
    for (let k = 0; k < logged; k += 2) {
      const v = this.log[k];
      if (this.log[k + 1] == this.node) this.settle(v);
      else if (this.label[v] == this.node) this.members[count++] = v;
    }
    this.memberCount = count;
  }

  /** Hands a vertex that left the separator down the tree, for as long as its neighbours lie on one side only. */
  private settle(v: i32): void {
    const graph = this.graph;
    const label = this.label;
    for (let side = 1; side != 0;) {
      const node = label[v];
      const span = <u32>reachOf(node) - 1;
      let onLeft = 0;
      let onRight = 0;
      for (let k = graph.start[v], end = graph.start[v + 1]; k < end; k++) {
        const distance = label[graph.adjacent[k]] - node;
        onLeft |= i32(<u32>(-distance - 1) < span);
        onRight |= i32(<u32>(distance - 1) < span);
      }
      side = onRight - onLeft;
      label[v] = childOf(node, side);
    }
  }

  improve(): void {
    let side = this.left < this.right ? -1 : 1;
    for (let pass = 0, failures = 0; pass < MOST_PASSES && failures < 2; pass++, side = -side) {
      failures = this.push(side) ? 0 : failures + 1;
    }
  }

  /** Grows the left side breadth first until it outweighs the right. Its frontier is the separator. */
  private grow(seed: i32): void {
    const graph = this.graph;
    const label = this.label;
    const frontier = this.members;
    const unreached = childOf(this.node, 1);
    for (let k = 0; k < this.count; k++) label[this.vertices[k]] = unreached;
    let left = 0;
    let right = this.total;
    for (let head = 0, tail = 0; left < right; head++) {
      if (head == tail) {
        while (label[this.vertices[seed]] != unreached) seed = (seed + 1) % this.count;
        frontier[tail++] = this.vertices[seed];
        right -= graph.weight[this.vertices[seed]];
      }
      const v = frontier[head];
      label[v] = childOf(this.node, -1);
      left += graph.weight[v];
      for (let k = graph.start[v], end = graph.start[v + 1]; k < end; k++) {
        const u = graph.adjacent[k];
        if (label[u] != unreached) continue;
        label[u] = this.node;
        frontier[tail++] = u;
        right -= graph.weight[u];
      }
    }
    this.survey();
  }

  /** Divides a leaf by the best of several trials, unless none of them leaves anything on both sides. */
  create(trials: i32): void {
    let least = Infinity;
    this.bestLabels.fill(this.count, this.node);
    for (let trial = 0; trial < trials; trial++) {
      this.grow(<i32>((scramble(this.node + trial) >>> 32) % this.count));
      this.improve();
      if (this.left == 0 || this.right == 0 || this.cost(this.left, this.right) >= least) continue;
      least = this.cost(this.left, this.right);
      for (let k = 0; k < this.count; k++) this.bestLabels[k] = this.label[this.vertices[k]];
    }
    for (let k = 0; k < this.count; k++) this.label[this.vertices[k]] = this.bestLabels[k];
    this.survey();
  }

  /** Rearranges the region as left side, right side, separator. The first two counts go to `sizes`. */
  arrange(sizes: Ints): void {
    const vertices = this.vertices;
    const label = this.label;
    const node = this.node;
    const others = this.log;
    let onLeft = 0;
    let onRight = 0;
    for (let k = 0, count = this.count; k < count; k++) {
      const v = vertices[k];
      vertices[onLeft] = v;
      others[onRight] = v;
      onLeft += i32(label[v] < node);
      onRight += i32(label[v] > node);
    }
    vertices.from(onLeft).copyFrom(others, onRight);
    vertices.from(onLeft + onRight).copyFrom(this.members, this.memberCount);
    sizes[0] = onLeft;
    sizes[1] = onRight;
  }
}
