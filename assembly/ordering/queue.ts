import { Ints } from "../memory/span";

/** A binary heap of items with whole keys, the least on top. Its owner supplies the arrays. */
@final
@unmanaged
export class Queue {
  length: i32;
  /** Pairs of key and item, in heap order. */
  entries: Ints;
  /** For each item in the queue, where it stands; −1 for one that has left. */
  place: Ints;

  @inline
  get leastKey(): i32 {
    return this.entries[0];
  }

  @inline
  keyOf(item: i32): i32 {
    return this.entries[2 * this.place[item]];
  }

  @inline
  insert(item: i32, key: i32): void {
    this.rise(this.length++, item, key);
  }

  @inline
  lower(item: i32, key: i32): void {
    this.rise(this.place[item], item, key);
  }

  takeLeast(): i32 {
    const entries = this.entries;
    const least = entries[1];
    const length = --this.length;
    let hole = 0;
    for (let child = 1; child < length; child = 2 * hole + 1) {
      child += i32(entries[2 * child + 2] < entries[2 * child]);
      this.put(hole, entries[2 * child + 1], entries[2 * child]);
      hole = child;
    }
    if (hole < length) this.rise(hole, entries[2 * length + 1], entries[2 * length]);
    this.place[least] = -1;
    return least;
  }

  @inline
  private put(at: i32, item: i32, key: i32): void {
    this.entries[2 * at] = key;
    this.entries[2 * at + 1] = item;
    this.place[item] = at;
  }

  /** Among equal keys the latest goes on top. */
  private rise(hole: i32, item: i32, key: i32): void {
    const entries = this.entries;
    while (hole > 0) {
      const parent = (hole - 1) >> 1;
      if (entries[2 * parent] < key) break;
      this.put(hole, entries[2 * parent + 1], entries[2 * parent]);
      hole = parent;
    }
    this.put(hole, item, key);
  }
}
