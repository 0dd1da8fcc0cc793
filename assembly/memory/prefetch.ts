const CACHE_LINE = 64;

/**
 * Brings a range into the cache. WebAssembly has no prefetch, but the loads of this loop overlap, whereas a loop that
 * does real work waits for each line in turn. A load can trap, so no compiler removes it.
 */
export function prefetch(start: usize, bytes: usize): void {
  for (let offset: usize = 0; offset < bytes; offset += CACHE_LINE) load<u8>(start + offset);
}
