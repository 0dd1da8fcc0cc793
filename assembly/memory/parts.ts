import { Ints } from "./span";

// A kernel whose first arguments are (part, parts) does one share of a job. The shares may run on different threads
// at once, so such a kernel allocates nothing and writes to its own share only. The host adds up what they return.

/** Where share `part` of `count` items begins; share `parts` begins at the end. */
export function shareStart(count: i32, part: i32, parts: i32): i32 {
  return <i32>((<i64>count * part) / parts);
}

/** The same, on a multiple of 16 so that two shares of a vector never meet inside a cache line. */
export function alignedStart(count: i32, part: i32, parts: i32): i32 {
  return part == parts ? count : shareStart(count, part, parts) & ~15;
}

/** The same for items of unequal size, whose running totals stand in pointers[0…count]. */
export function balancedStart(pointers: Ints, count: i32, part: i32, parts: i32): i32 {
  if (part == parts) return count;
  const target = shareStart(pointers[count], part, parts);
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (pointers[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}
