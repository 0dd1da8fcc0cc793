// WebAssembly has no prefetch instruction. But loads whose values nothing waits for overlap, whereas a loop that does
// real work waits for each cache line in turn. A load can trap, so no compiler removes it.

const CACHE_LINE = 64;

export function touch(address: usize): void {
  load<u8>(address);
}

export function prefetch(start: usize, bytes: usize): void {
  for (let offset: usize = 0; offset < bytes; offset += CACHE_LINE) touch(start + offset);
}
