/** Points in barycentric coordinates, with positive weights that add up to 1. */
export interface Rule {
  count: number;
  points: Float64Array;
  weights: Float64Array;
}

/** The polynomials p₀ … pₙ at s that are orthonormal on [0, 1] for the density (α + 1)(1 − s)^α. */
function orthonormal(n: number, alpha: number, s: number): number[] {
  const centre = (k: number): number => (alpha === 0 ? 0 : -(alpha ** 2) / ((2 * k + alpha) * (2 * k + alpha + 2)));
  const link = (k: number): number => (2 * k * (k + alpha)) / ((2 * k + alpha) * Math.sqrt((2 * k + alpha) ** 2 - 1));
  const p = [1];
  for (let k = 0; k < n; k++) p.push(((2 * s - 1 - centre(k)) * p[k] - (k > 0 ? link(k) * p[k - 1] : 0)) / link(k + 1));
  return p;
}

/** The n-point Gauss–Jacobi rule for that density. */
function gaussJacobi(n: number, alpha: number): { node: number; weight: number }[] {
  return Array.from({ length: n }, (_, root) => {
    // The sign changes in p₀(s) … pₙ(s) count the roots of pₙ above s.
    let [low, high] = [0, 1];
    for (let step = 0; step < 60; step++) {
      const middle = (low + high) / 2;
      const changes = orthonormal(n, alpha, middle).filter((value, k, p) => k > 0 && value < 0 !== p[k - 1] < 0);
      if (changes.length > root) low = middle;
      else high = middle;
    }
    return { node: low, weight: 1 / orthonormal(n - 1, alpha, low).reduce((sum, value) => sum + value ** 2, 0) };
  });
}

const rules = new Map<string, Rule>();

/** Stroud's conical product rule on a simplex, exact for polynomials of the given degree. */
export function quadrature(dimension: number, degree: number): Rule {
  const n = Math.floor(degree / 2) + 1;
  const key = `${dimension} ${n}`;
  if (!rules.has(key)) {
    let nodes = [{ lambda: [1], weight: 1 }];
    for (let d = 1; d <= dimension; d++) {
      const base = nodes;
      nodes = gaussJacobi(n, d - 1).flatMap(({ node, weight }) =>
        base.map((point) => ({
          lambda: [...point.lambda.map((share) => share * (1 - node)), node],
          weight: weight * point.weight,
        })),
      );
    }
    const points = new Float64Array(nodes.flatMap(({ lambda }) => lambda));
    rules.set(key, { count: nodes.length, points, weights: Float64Array.from(nodes, ({ weight }) => weight) });
  }
  return rules.get(key)!;
}

/** A rule on a side as points of the cell; `vertices` are the side's local vertices, in the order of the rule's. */
export function pointsOnSide({ count, points }: Rule, vertices: readonly number[]): Float64Array {
  const d = vertices.length;
  const embedded = new Float64Array(count * (d + 1));
  for (let q = 0; q < count; q++) vertices.forEach((vertex, i) => (embedded[q * (d + 1) + vertex] = points[q * d + i]));
  return embedded;
}
