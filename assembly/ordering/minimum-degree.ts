// Approximate minimum degree (Amestoy, Davis and Duff, An approximate minimum degree ordering algorithm).
//
// An eliminated vertex becomes an element: the clique of the variables that it joined. A variable lists its elements
// and then the variables that no element joins it to. Variables with equal lists are merged and leave together.

import { Pool } from "../memory/pool";
import { Ints } from "../memory/span";
import { Buckets } from "./buckets";
import { Graph, totalWeight } from "./graph";

/** A variable or an element. Its fields lie together because they are used together, and at random places. */
@final
@unmanaged
class Node {
  list: Ints;
  length: i32;
  /** How many of a variable's list are elements. */
  elements: i32;
  /** The unknowns of a variable, negated while it lies in the newest element; 0 once it is gone. */
  weight: i32;
  /** A bound on the weight of a variable's neighbours, or the weight of an element; −1 for an absorbed element. */
  degree: i32;
  /** The pivot at which `outside` was last set. */
  stamp: i32;
  /** The weight of an element outside the newest one; a checksum of a variable's list. */
  outside: i32;
}

@final
@unmanaged
class QuotientGraph {
  nodes: usize;
  /** Vertices from this one on count in the degrees but are never eliminated. */
  halo: i32;
  queue: Buckets;
  /** The weight of all variables. */
  remaining: i32;
  /** Circular lists of the vertices that were merged into one variable. */
  merged: Ints;
  order: Ints;
  ordered: i32;
  /** The lists of the elements, one after another in the order of `pivots`. */
  store: Ints;
  stored: i32;
  capacity: i32;
  pivots: Ints;
  pivotCount: i32;
  /** Chains of the newest element's variables by checksum, and marks for comparing two lists. */
  chainStart: Ints;
  chainNext: Ints;
  marks: Ints;
  lastMark: i32;

  @inline
  node(index: i32): Node {
    return changetype<Node>(this.nodes + <usize>index * offsetof<Node>());
  }

  /** Appends a variable and those merged into it to the order. */
  emit(variable: i32): void {
    let v = variable;
    do {
      this.order[this.ordered++] = v;
      v = this.merged[v];
    } while (v != variable);
  }

  /** Drops the lists of absorbed elements. Those that are left never outgrow the graph. */
  compact(): void {
    let live = 0;
    this.stored = 0;
    for (let k = 0; k < this.pivotCount; k++) {
      const element = this.node(this.pivots[k]);
      if (element.degree < 0) continue;
      element.list = this.store.from(this.stored).copyFrom(element.list, element.length);
      this.stored += element.length;
      this.pivots[live++] = this.pivots[k];
    }
    this.pivotCount = live;
  }

  /** Adds those of `count` variables to a clique that it lacks, and returns its new length. */
  @inline
  enlist(variables: Ints, count: i32, clique: Ints, length: i32): i32 {
    for (let k = 0; k < count; k++) {
      const v = variables[k];
      const variable = this.node(v);
      if (variable.weight <= 0) continue;
      variable.weight = -variable.weight;
      clique[length++] = v;
    }
    return length;
  }

  /** Turns the pivot into the element of all its neighbours, which absorbs the pivot's own elements. */
  formElement(p: i32): void {
    const pivot = this.node(p);
    if (this.stored + pivot.degree > this.capacity) this.compact();
    const clique = this.store.from(this.stored);
    this.remaining -= pivot.weight;
    pivot.weight = 0;
    let length = 0;
    for (let k = 0; k < pivot.elements; k++) {
      const element = this.node(pivot.list[k]);
      if (element.degree >= 0) length = this.enlist(element.list, element.length, clique, length);
      element.degree = -1;
    }
    pivot.length = this.enlist(pivot.list.from(pivot.elements), pivot.length - pivot.elements, clique, length);
    pivot.list = clique;
    this.pivots[this.pivotCount++] = p;
  }

  /** Finds how much of each neighbouring element lies outside the new one. */
  measureOverlaps(p: i32): void {
    const clique = this.node(p).list;
    for (let i = 0, length = this.node(p).length; i < length; i++) {
      if (clique[i] < this.halo) this.queue.remove(clique[i]);
      const variable = this.node(clique[i]);
      const list = variable.list;
      const weight = variable.weight;
      for (let k = 0, count = variable.elements; k < count; k++) {
        const element = this.node(list[k]);
        element.outside = select(element.outside, element.degree, element.stamp == p) + weight;
        element.stamp = p;
      }
    }
  }

  /** Drops from a variable's list what element p covers, adds p, and returns the weight of its neighbours outside p. */
  @inline
  prune(variable: Node, p: i32): i32 {
    const list = variable.list;
    let kept = 0;
    let beyond = 0;
    let checksum = 0;
    let k = 0;
    for (const count = variable.elements; k < count; k++) {
      const e = list[k];
      const element = this.node(e);
      if (element.outside > 0) {
        beyond += element.outside;
        checksum += e;
        list[kept++] = e;
      } else element.degree = -1;
    }
    const elements = kept;
    for (const count = variable.length; k < count; k++) {
      const v = list[k];
      const weight = max(0, this.node(v).weight);
      list[kept] = v;
      beyond += weight;
      checksum += select(v, 0, weight > 0);
      kept += i32(weight > 0);
    }
    // There is room: the pivot or one of its elements has just left the list.
    list[kept] = list[elements];
    list[elements] = p;
    variable.elements = elements + 1;
    variable.length = kept + 1;
    variable.outside = checksum;
    return beyond;
  }

  /** Merges into v the later variables of its chain that have the same list. */
  mergeTwins(v: i32): void {
    const variable = this.node(v);
    let mark = 0;
    for (let w = this.chainNext[v]; w >= 0; w = this.chainNext[w]) {
      const other = this.node(w);
      if (other.outside != variable.outside || other.length != variable.length || other.weight == 0) continue;
      if (mark == 0) {
        mark = ++this.lastMark;
        for (let k = 0; k < variable.length; k++) this.marks[variable.list[k]] = mark;
      }
      let k = 0;
      while (k < other.length && this.marks[other.list[k]] == mark) k++;
      if (k < other.length || v < this.halo != w < this.halo) continue;
      variable.weight += other.weight;
      other.weight = 0;
      this.merged.swap(v, w);
    }
  }

  /** Updates the variables of element p. Those with no other neighbours leave at once. Returns the weight left. */
  updateVariables(p: i32): i32 {
    const clique = this.node(p).list;
    const length = this.node(p).length;
    const mask = (1 << (32 - clz(length))) - 1;
    const chainStart = this.chainStart.fill(mask + 1, -1);
    let total = 0;
    for (let i = 0; i < length; i++) {
      const v = clique[i];
      const variable = this.node(v);
      const beyond = this.prune(variable, p);
      if (beyond == 0 && v < this.halo) {
        this.remaining += variable.weight;
        variable.weight = 0;
        this.emit(v);
        continue;
      }
      total -= variable.weight;
      variable.degree = min(variable.degree, beyond);
      this.chainNext[v] = chainStart[variable.outside & mask];
      chainStart[variable.outside & mask] = v;
    }
    for (let i = length - 1; i >= 0; i--) {
      if (this.node(clique[i]).weight != 0 && this.chainNext[clique[i]] >= 0) this.mergeTwins(clique[i]);
    }
    return total;
  }

  eliminate(p: i32): void {
    this.queue.remove(p);
    this.emit(p);
    this.formElement(p);
    this.measureOverlaps(p);
    const total = this.updateVariables(p);
    const element = this.node(p);
    const clique = element.list;
    let kept = 0;
    for (let i = 0, length = element.length; i < length; i++) {
      const v = clique[i];
      const variable = this.node(v);
      const weight = -variable.weight;
      if (weight == 0) continue;
      variable.weight = weight;
      variable.degree = min(variable.degree + total, this.remaining) - weight;
      if (v < this.halo) this.queue.insert(v, variable.degree);
      clique[kept++] = v;
    }
    element.length = kept;
    element.degree = total;
    this.stored += kept;
  }
}

/** The room that `minimumDegree` takes from its pool. */
export function minimumDegreeBytes(vertices: i32, edges: i32, weight: i32): i64 {
  return 72 * <i64>vertices + 4 * <i64>edges + 16 * <i64>weight + 1024;
}

/** Orders the first `count` vertices of a graph, whose lists it uses up. The others will be eliminated later. */
export function minimumDegree(graph: Graph, count: i32, order: Ints, pool: Pool): void {
  const n = graph.size;
  const quotient = pool.record<QuotientGraph>();
  quotient.remaining = totalWeight(graph);
  quotient.nodes = pool.take<u8>(n * <i32>offsetof<Node>()).address();
  quotient.halo = count;
  quotient.queue = Buckets.create(pool, count, quotient.remaining);
  quotient.merged = pool.take<i32>(n);
  quotient.order = order;
  quotient.capacity = graph.edges + 2 * quotient.remaining;
  quotient.store = pool.take<i32>(quotient.capacity);
  quotient.pivots = pool.take<i32>(n);
  quotient.chainStart = pool.take<i32>(2 * n);
  quotient.chainNext = pool.take<i32>(n);
  quotient.marks = pool.take<i32>(n).clear(n);
  for (let v = 0; v < n; v++) enterVariable(quotient, graph, v);
  while (quotient.ordered < count) quotient.eliminate(quotient.queue.least());
}

function enterVariable(quotient: QuotientGraph, graph: Graph, v: i32): void {
  const variable = quotient.node(v);
  variable.list = graph.adjacent.from(graph.start[v]);
  variable.length = graph.start[v + 1] - graph.start[v];
  variable.elements = 0;
  variable.weight = graph.weight[v];
  variable.stamp = -1;
  let degree = 0;
  for (let k = 0; k < variable.length; k++) degree += graph.weight[variable.list[k]];
  variable.degree = degree;
  quotient.merged[v] = v;
  if (v < quotient.halo) quotient.queue.insert(v, degree);
}
