// A derivative-free search for the least of a step count, which is dear to get and rough. It starts at the origin,
// and a unit along an axis stands for a factor e in a parameter.

type Point = readonly number[];

interface Sample {
  point: Point;
  cost: number;
}

/** Near and far probes each way: step counts often have a plateau or a second valley some decades off. */
const PROBES = [2, 30, 3000].flatMap((factor) => [Math.log(factor), -Math.log(factor)]);
const FARTHEST = Math.log(1e8);
const FIRST_EDGE = 0.3;
const SHORTEST_EDGE = 0.004;

/** Whether `cost` is lower than `other` by enough to go on for. */
const gains = (cost: number, other: number): boolean => 1.004 * cost + 0.01 < other;

const shifted = (point: Point, axis: number, step: number): Point => point.map((t, i) => (i === axis ? t + step : t));
/** from + share · (to − from) */
const toward = (from: Point, to: Point, share: number): Point => from.map((t, i) => t + share * (to[i] - t));

class Search {
  best: Sample;
  private readonly costOf: (point: Point) => number;
  private readonly spent: () => boolean;

  constructor(dimension: number, costOf: (point: Point) => number, spent: () => boolean) {
    const origin = Array.from({ length: dimension }, () => 0);
    this.costOf = costOf;
    this.spent = spent;
    this.best = { point: origin, cost: costOf(origin) };
  }

  /** Probes one axis, and follows the best probe with growing strides while that pays. */
  scan(axis: number): void {
    const start = this.best;
    for (const step of PROBES) this.sample(shifted(start.point, axis, step));
    let stride = this.best.point[axis] - start.point[axis];
    for (let last = start; gains(this.best.cost, last.cost); stride *= 1.5) {
      last = this.best;
      this.sample(shifted(last.point, axis, stride));
    }
  }

  /** Nelder and Mead's simplex. It can follow the slanted ridge on which relaxation methods have their optimum. */
  descend(edge: number): void {
    const start = this.best;
    let simplex = [start, ...start.point.map((_, axis) => this.sample(shifted(start.point, axis, edge)))];
    while (!this.spent()) {
      simplex.sort((p, q) => p.cost - q.cost || 0);
      const [lowest, highest, kept] = [simplex[0], simplex.at(-1)!, simplex.slice(0, -1)];
      const width = Math.max(...simplex.flatMap(({ point }) => point.map((t, i) => Math.abs(t - lowest.point[i]))));
      if (width < SHORTEST_EDGE || !gains(lowest.cost, highest.cost)) return;
      const next = this.replacement(kept, highest);
      simplex = next
        ? [...kept, next]
        : [lowest, ...simplex.slice(1).map(({ point }) => this.sample(toward(lowest.point, point, 0.5)))];
    }
  }

  /** A better vertex on the line from the highest one through the centre of the others, if there is one. */
  private replacement(kept: Sample[], highest: Sample): Sample | undefined {
    const centre = highest.point.map((_, i) => kept.reduce((sum, { point }) => sum + point[i], 0) / kept.length);
    const beyond = (share: number): Sample => this.sample(toward(centre, highest.point, -share));
    const reflected = beyond(1);
    if (reflected.cost < kept[0].cost) {
      const expanded = beyond(2);
      return expanded.cost < reflected.cost ? expanded : reflected;
    }
    if (reflected.cost < kept.at(-1)!.cost) return reflected;
    const contracted = beyond(reflected.cost < highest.cost ? 0.5 : -0.5);
    return contracted.cost < Math.min(reflected.cost, highest.cost) ? contracted : undefined;
  }

  private sample(point: Point): Sample {
    const barred = this.spent() || point.some((t) => Math.abs(t) > FARTHEST);
    const sample = { point, cost: barred ? Infinity : this.costOf(point) };
    if (sample.cost < this.best.cost) this.best = sample;
    return sample;
  }
}

/** Calls `costOf`, which is positive, at ever better points until nothing is gained or `spent` says so. */
export function minimize(dimension: number, costOf: (point: Point) => number, spent: () => boolean): void {
  const search = new Search(dimension, costOf, spent);
  for (let axis = 0; axis < dimension; axis++) search.scan(axis);
  // A simplex can collapse short of the optimum, so start anew, facing the other way, until two in a row gain nothing.
  for (let edge = FIRST_EDGE, idle = 0; idle < 2 && !spent(); edge = -edge) {
    const before = search.best.cost;
    search.descend(edge);
    idle = gains(search.best.cost, before) ? 0 : idle + 1;
  }
}
