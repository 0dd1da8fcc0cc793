import { Bench } from "tinybench";

/** The contenders take turns this often, so that a busy moment of the machine does not fall on one alone. */
const ROUNDS = 4;
/** The caches take a dozen or more passes to settle on the data of a new contender. */
const MILLISECONDS_PER_TURN = 120;
const AGREEMENT = 1e-6;

/** A contender that runs in this process. `normOfResult` is not timed. */
export function local(work, normOfResult) {
  return async () => {
    const start = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(start);
    return { overriddenDuration: (user + system) / 1e3, norm: normOfResult() };
  };
}

/**
 * The CPU milliseconds of each contender in its best run, as other load only adds time. One given as a list has
 * several ways to do the work, and its fastest counts. All must compute a result of the same norm.
 */
export async function race(contenders) {
  const times = {};
  let expected;
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, ways] of Object.entries(contenders)) {
      for (const way of [ways ?? []].flat()) {
        const { norm } = await way();
        expected ??= norm;
        if (!(Math.abs(norm - expected) <= AGREEMENT * expected)) {
          throw new Error(`The result of ${name} has norm ${norm}, but the first had ${expected}.`);
        }
        const bench = new Bench({ time: MILLISECONDS_PER_TURN, iterations: 3, warmup: false, throws: true });
        const [{ result }] = await bench.add(name, way).run();
        times[name] = Math.min(times[name] ?? Infinity, result.latency.min);
      }
    }
  }
  return times;
}
