/** A k-d tree over points, held as a permutation in which every range is split at its middle. */
export class PointTree {
  private readonly dimension: number;
  private readonly points: Float64Array;
  private readonly order: Int32Array;

  constructor(dimension: number, points: Float64Array) {
    this.dimension = dimension;
    this.points = points;
    this.order = new Int32Array(points.length / dimension).map((_, point) => point);
    this.split(0, this.order.length, 0);
  }

  /** Calls `visit` for each point in the box from `lower` to `upper`. */
  search(lower: Float64Array, upper: Float64Array, visit: (point: number) => void): void {
    const { dimension: d, points, order } = this;
    const descend = (start: number, end: number, axis: number): void => {
      if (start >= end) return;
      const middle = (start + end) >>> 1;
      const at = order[middle] * d;
      let a = 0;
      while (a < d && lower[a] <= points[at + a] && points[at + a] <= upper[a]) a++;
      if (a === d) visit(order[middle]);
      if (lower[axis] <= points[at + axis]) descend(start, middle, (axis + 1) % d);
      if (points[at + axis] <= upper[axis]) descend(middle + 1, end, (axis + 1) % d);
    };
    descend(0, order.length, 0);
  }

  private split(start: number, end: number, axis: number): void {
    if (end - start < 2) return;
    const { dimension: d, points } = this;
    this.order.subarray(start, end).sort((p, q) => points[p * d + axis] - points[q * d + axis]);
    const middle = (start + end) >>> 1;
    this.split(start, middle, (axis + 1) % d);
    this.split(middle + 1, end, (axis + 1) % d);
  }
}
