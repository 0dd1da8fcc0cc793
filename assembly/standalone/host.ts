// Stands in for memory/host.ts in kernels.wasm, which has no host: blocks are cut, one after the other, from the
// region that the caller passed to the current call.

const ALIGNMENT: u64 = 64;

let next: u64 = 0;
let end: u64 = 0;

export function useRegion(start: usize, bytes: u64): void {
  next = <u64>start;
  end = <u64>start + bytes;
}

export function allocateBytes(bytes: f64, _temporary: bool): usize {
  const start = (next + ALIGNMENT - 1) & ~(ALIGNMENT - 1);
  next = start + <u64>bytes;
  if (next > end) unreachable();
  return <usize>start;
}

/** The kernels of this module only ever shrink a block. */
export function resizeBytes(address: usize, _bytes: f64): usize {
  return address;
}

export function releaseBytes(_address: usize): void {}
