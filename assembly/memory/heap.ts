import { allocateBytes, releaseBytes, resizeBytes } from "./host";
import { Span } from "./span";

// Blocks are 64-byte aligned and not cleared. Reading up to 64 bytes past the end of one is harmless.

/** A block that outlives the kernel; the caller's arena owns it. */
export function allocate<T>(count: i64): Span<T> {
  return changetype<Span<T>>(allocateBytes(<f64>count * sizeof<T>(), false));
}

/** A block that the host releases when the exported kernel returns. */
export function scratch<T>(count: i64): Span<T> {
  return changetype<Span<T>>(allocateBytes(<f64>count * sizeof<T>(), true));
}

/** An `@unmanaged` record that outlives the kernel. Every field has to be set. */
export function allocateRecord<T>(): T {
  return changetype<T>(allocateBytes(<f64>offsetof<T>(), false));
}

export function scratchRecord<T>(): T {
  return changetype<T>(allocateBytes(<f64>offsetof<T>(), true));
}

/** Shrinks a block in place or grows it, keeping its contents. */
export function resize<T>(block: Span<T>, count: i64): Span<T> {
  return changetype<Span<T>>(resizeBytes(block.address(), <f64>count * sizeof<T>()));
}

/** Gives a block or record back early. */
export function release<T>(block: T): void {
  releaseBytes(changetype<usize>(block));
}
