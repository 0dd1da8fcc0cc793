import { Pool } from "../memory/pool";
import { Ints } from "../memory/span";

/** A priority queue for small whole keys: a doubly linked list for each key, of which the latest entry leaves first. */
@final
@unmanaged
export class Buckets {
  /** Links of the items 0 … size − 1; those of size + key head the circular list of that key. */
  private next: Ints;
  private previous: Ints;
  private size: i32;
  private lowest: i32;

  static create(pool: Pool, size: i32, largestKey: i32): Buckets {
    const buckets = pool.record<Buckets>();
    const links = size + largestKey + 1;
    buckets.next = pool.take<i32>(links);
    buckets.previous = pool.take<i32>(links);
    buckets.size = size;
    for (let i = 0; i < links; i++) buckets.next[i] = buckets.previous[i] = i;
    return buckets;
  }

  @inline
  insert(item: i32, key: i32): void {
    const head = this.size + key;
    const first = this.next[head];
    this.next[item] = first;
    this.previous[item] = head;
    this.previous[first] = item;
    this.next[head] = item;
    this.lowest = min(this.lowest, key);
  }

  @inline
  remove(item: i32): void {
    const after = this.next[item];
    const before = this.previous[item];
    this.next[before] = after;
    this.previous[after] = before;
  }

  /** An item with the least key; there must be one. */
  least(): i32 {
    let head = this.size + this.lowest;
    while (this.next[head] == head) head++;
    this.lowest = head - this.size;
    return this.next[head];
  }
}
