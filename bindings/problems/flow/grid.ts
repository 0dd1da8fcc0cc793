/** Σ r⁻ᵏ over k < count. */
function geometricSum(ratio: number, count: number): number {
  return ratio === 1 ? count : (1 - ratio ** -count) / (1 - 1 / ratio);
}

/** The ratio that makes the middle cells log₂(N)/N wide. */
function defaultRatio(cells: number): number {
  let [low, high] = [1, 4];
  for (let halving = 0; halving < 60; halving++) {
    const ratio = (low + high) / 2;
    if (geometricSum(ratio, cells / 2) > cells / Math.log2(cells)) low = ratio;
    else high = ratio;
  }
  return low;
}

/**
 * The cells + 1 lines that divide [−1, 1]. On a stretched grid the cells shrink by a constant ratio from the middle to
 * each wall. Every odd line lies halfway between its neighbours, so that a 2×2 block is an affine image of a square.
 */
export function gridLines(cells: number, stretch: boolean | number): Float64Array {
  const ratio = stretch === true ? defaultRatio(cells) : stretch || 1;
  const half = cells / 2;
  const lineAt = (i: number): number =>
    (Math.sign(i - half) * geometricSum(ratio, Math.abs(i - half))) / geometricSum(ratio, half);
  return Float64Array.from({ length: cells + 1 }, (_, i) => (i % 2 ? (lineAt(i - 1) + lineAt(i + 1)) / 2 : lineAt(i)));
}
