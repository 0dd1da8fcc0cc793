import { allocate, allocateRecord, scratch, scratchRecord } from "./heap";
import { Span } from "./span";

/** A stack of temporary arrays inside one block, for kernels that may not allocate. Its maker answers for its size. */
@final
@unmanaged
export class Pool {
  /** The first free address. Setting it back releases what was taken since. */
  top: usize;

  take<T>(count: i32): Span<T> {
    const span = changetype<Span<T>>(this.top);
    this.top += (((<usize>count) << alignof<T>()) + 15) & ~15;
    return span;
  }

  /** An `@unmanaged` record with all fields zero. */
  record<T>(): T {
    return changetype<T>(this.take<u8>(<i32>offsetof<T>()).clear(<i32>offsetof<T>()));
  }
}

/** A pool that lasts until the exported kernel returns. */
export function scratchPool(bytes: i64): Pool {
  const pool = scratchRecord<Pool>();
  pool.top = scratch<u8>(bytes).address();
  return pool;
}

export function allocatePool(bytes: i64): Pool {
  const pool = allocateRecord<Pool>();
  pool.top = allocate<u8>(bytes).address();
  return pool;
}
