import { allocate, allocateRecord, resize, scratch, scratchRecord } from "../memory/heap";
import { Doubles, Ints, Span } from "../memory/span";
import { Csr } from "../sparse/csr";
import { pseudoInvert, strideOf } from "./dense";
import { longestRow } from "./rings";

/** Entries that agree in all but this many of their last bits count as equal. */
const NOISY_BITS: u64 = 24;
const MIXER: u64 = 0x9e3779b97f4a7c15;

/** The pseudo-inverses of K on each patch. On refined meshes most patches are alike, and those share one. */
@final
@unmanaged
export class PatchInverses {
  /** Where the inverse of each patch begins in `entries`. */
  starts: Ints;
  entries: Doubles;
  /** Room for the residual of one patch. */
  residual: Doubles;
}

@final
@unmanaged
class Workshop {
  used: i64;
  capacity: i64;
  /** For each unknown, its place in the patch in hand, or −1. */
  place: Ints;
  local: Doubles;
  work: Doubles;
  /** A hash table of the patches that have been inverted, with −1 in free slots. */
  mask: i32;
  fingerprints: Span<u64>;
  models: Ints;
}

/** Copies K on the patch into shop.local, and returns a fingerprint of it. */
function gather(K: Csr, members: Ints, size: i32, shop: Workshop): u64 {
  const stride = strideOf(size);
  const place = shop.place;
  const local = shop.local.clear(size * stride);
  for (let i = 0; i < size; i++) place[members[i]] = i;
  let fingerprint: u64 = 0;
  for (let i = 0; i < size; i++) {
    for (let k = K.rowPtr[members[i]], end = K.rowPtr[members[i] + 1]; k < end; k++) {
      const j = place[K.colIdx[k]];
      if (j < 0) continue;
      local[j * stride + i] = K.values[k];
      const rounded = (reinterpret<u64>(K.values[k]) + (1 << (NOISY_BITS - 1))) >> NOISY_BITS;
      fingerprint = (fingerprint ^ (fingerprint >> 29) ^ rounded ^ ((<u64>(j * stride + i)) << 40)) * MIXER;
    }
  }
  for (let i = 0; i < size; i++) place[members[i]] = -1;
  return fingerprint;
}

function invertPatch(K: Csr, n: i32, patches: Csr, patch: i32, shop: Workshop, inverses: PatchInverses): void {
  const rowPtr = patches.rowPtr;
  const size = rowPtr[patch + 1] - rowPtr[patch];
  const fingerprint = gather(K, patches.colIdx.from(rowPtr[patch]), size, shop);
  let slot = (<i32>(fingerprint >> 33)) & shop.mask;
  for (; shop.models[slot] >= 0; slot = (slot + 1) & shop.mask) {
    const model = shop.models[slot];
    if (shop.fingerprints[slot] != fingerprint || rowPtr[model + 1] - rowPtr[model] != size) continue;
    inverses.starts[patch] = inverses.starts[model];
    return;
  }
  shop.fingerprints[slot] = fingerprint;
  shop.models[slot] = patch;

  const length = size * strideOf(size);
  if (shop.used + length > shop.capacity) {
    shop.capacity += shop.capacity / 2 + length;
    inverses.entries = resize<f64>(inverses.entries, shop.capacity);
  }
  pseudoInvert(size, patches.lowerBound(patch, n) - rowPtr[patch], shop.local, shop.work);
  inverses.entries.from(<i32>shop.used).copyFrom(shop.local, length);
  inverses.starts[patch] = <i32>shop.used;
  shop.used += length;
}

/** Each row of `patches` lists the unknowns of a patch. The first n unknowns of K are the primal ones. */
export function invertPatches(K: Csr, n: i32, patches: Csr): PatchInverses {
  const stride = strideOf(longestRow(patches));
  const slots = 1 << (33 - clz(patches.rows));
  const shop = scratchRecord<Workshop>();
  shop.used = 0;
  shop.capacity = 0;
  shop.place = scratch<i32>(K.rows).fill(K.rows, -1);
  shop.local = scratch<f64>(<i64>stride * stride);
  shop.work = scratch<f64>(<i64>stride * (stride + 1));
  shop.mask = slots - 1;
  shop.fingerprints = scratch<u64>(slots);
  shop.models = scratch<i32>(slots).fill(slots, -1);

  const inverses = allocateRecord<PatchInverses>();
  inverses.starts = allocate<i32>(patches.rows);
  inverses.residual = allocate<f64>(stride);
  inverses.entries = allocate<f64>(0);
  for (let patch = 0; patch < patches.rows; patch++) invertPatch(K, n, patches, patch, shop, inverses);
  inverses.entries = resize<f64>(inverses.entries, shop.used);
  return inverses;
}
