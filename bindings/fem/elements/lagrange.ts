/** All ways to write `total` as a sum of `parts` whole numbers, with the first part falling. */
function compositions(total: number, parts: number): number[][] {
  if (parts === 1) return [[total]];
  return Array.from({ length: total + 1 }, (_, rest) =>
    compositions(rest, parts - 1).map((tail) => [total - rest, ...tail]),
  ).flat();
}

const elements = new Map<string, LagrangeElement>();

/**
 * The polynomials of degree k on a simplex. A node is a multi-index α with |α| = k at the barycentric point α/k, and
 * its shape function is φ_α(λ) = Πᵢ Π_{j<αᵢ} (kλᵢ − j)/(j + 1). The one node of degree 0 is the centroid.
 */
export class LagrangeElement {
  readonly dimension: number;
  readonly degree: number;
  readonly size: number;
  readonly indices: number[][];
  readonly nodes: Float64Array;
  /** Π_{j<a} (kλᵢ − j)/(j + 1) at i · (k + 1) + a, for the point in hand. */
  private readonly factors: Float64Array;

  private constructor(dimension: number, degree: number) {
    this.dimension = dimension;
    this.degree = degree;
    this.indices = compositions(degree, dimension + 1);
    this.size = this.indices.length;
    this.nodes = Float64Array.from(this.indices.flat(), (share) => (degree > 0 ? share / degree : 1 / (dimension + 1)));
    this.factors = new Float64Array((dimension + 1) * (degree + 1)).fill(1);
  }

  static of(dimension: number, degree: number): LagrangeElement {
    const key = `${dimension} ${degree}`;
    if (!elements.has(key)) elements.set(key, new LagrangeElement(dimension, degree));
    return elements.get(key)!;
  }

  /** The values of all shape functions at one barycentric point. */
  evaluate(lambda: Float64Array, values: Float64Array): Float64Array {
    const { dimension, degree: k, factors, indices } = this;
    for (let i = 0; i <= dimension; i++) {
      for (let j = 0; j < k; j++)
        factors[i * (k + 1) + j + 1] = (factors[i * (k + 1) + j] * (k * lambda[i] - j)) / (j + 1);
    }
    for (let node = 0; node < indices.length; node++) {
      let product = 1;
      for (let i = 0; i <= dimension; i++) product *= factors[i * (k + 1) + indices[node][i]];
      values[node] = product;
    }
    return values;
  }

  /** φ_node at point q, at q · size + node. */
  values(points: Float64Array): Float64Array {
    const corners = this.dimension + 1;
    const table = new Float64Array((points.length / corners) * this.size);
    for (let q = 0; q * corners < points.length; q++) {
      this.evaluate(points.subarray(q * corners), table.subarray(q * this.size));
    }
    return table;
  }

  /** Such a table for each of ∂/∂λ₁ … ∂/∂λ_d, where λ₀ makes up the rest. So ∇φ = Σᵢ ∂φ/∂λᵢ ∇λᵢ over i ≥ 1. */
  derivatives(points: Float64Array): Float64Array[] {
    const corners = this.dimension + 1;
    return Array.from({ length: this.dimension }, (_, axis) =>
      new Float64Array((points.length / corners) * this.size).map((_, entry) => {
        const lambda = points.subarray(Math.floor(entry / this.size) * corners);
        return this.partial(entry % this.size, lambda, axis + 1) - this.partial(entry % this.size, lambda, 0);
      }),
    );
  }

  /** The product rule, with the λᵢ taken as independent. */
  private partial(node: number, lambda: Float64Array, along: number): number {
    let [value, slope] = [1, 0];
    this.indices[node].forEach((count, i) => {
      for (let j = 0; j < count; j++) {
        const factor = (this.degree * lambda[i] - j) / (j + 1);
        slope = slope * factor + (i === along ? (value * this.degree) / (j + 1) : 0);
        value *= factor;
      }
    });
    return slope;
  }
}
