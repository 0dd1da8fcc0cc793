import { scratch, scratchRecord } from "../memory/heap";
import { Ints } from "../memory/span";

/** The columns that a row has yet to eliminate, smallest first: a binary heap. */
@final
@unmanaged
export class ColumnQueue {
  size: i32;
  heap: Ints;

  push(column: i32): void {
    const heap = this.heap;
    let place = this.size++;
    for (; place > 0 && heap[(place - 1) >> 1] > column; place = (place - 1) >> 1) heap[place] = heap[(place - 1) >> 1];
    heap[place] = column;
  }

  pop(): i32 {
    const heap = this.heap;
    const smallest = heap[0];
    const size = --this.size;
    const moved = heap[size];
    let place = 0;
    for (let child = 1; child < size; child = 2 * place + 1) {
      child += i32(child + 1 < size && heap[child + 1] < heap[child]);
      if (moved <= heap[child]) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = moved;
    return smallest;
  }
}

export function scratchQueue(columns: i32): ColumnQueue {
  const queue = scratchRecord<ColumnQueue>();
  queue.size = 0;
  queue.heap = scratch<i32>(columns);
  return queue;
}
