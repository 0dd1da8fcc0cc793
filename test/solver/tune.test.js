import { describe, expect, test } from "vitest";
import { createSolver, solve } from "../../bindings/index.ts";
import { minimize } from "../../bindings/solver/tuning/minimize.ts";
import { randomVector, trueResidual } from "../support/systems.js";

/** I + c(J − I) has the eigenvalues 1 − c and 1 + (n − 1)c, so Jacobi's best damping is 2 / (2 + (n − 2)c). */
const coupled = (c, n = 6) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => (i === j ? 1 : c)));
const K = coupled(0.5);
const b = randomVector(6);
const jacobi = { method: "stationary", preconditioner: "jacobi" };
const trialsOf = ({ notes }) => Number(/in (\d+) trials/.exec(notes.join())[1]);

describe("tune", () => {
  test("finds the known optimum from a start that diverges", () => {
    expect(solve(K, b, { ...jacobi, onFailure: "return" }).converged).toBe(false);
    const { plan, x } = solve(K, b, { ...jacobi, tune: true });
    expect(plan.preconditioner.omega).toBeCloseTo(0.5, 1);
    expect(trueResidual(K, x, b)).toBeLessThanOrEqual(1e-8);
  });

  test("is deterministic, and its plan repeats the run without a search", () => {
    const [first, second] = [0, 1].map(() => solve(K, b, { ...jacobi, tune: true }));
    expect(second.plan).toEqual(first.plan);
    expect(first.plan).not.toHaveProperty("tune");
    const repeated = solve(K, b, first.plan);
    expect(repeated.x).toEqual(first.x);
    expect(repeated.history).toEqual(first.history);
  });

  test("keeps to the bound on the trials", () => {
    expect(trialsOf(solve(K, b, { ...jacobi, tune: 4 }))).toBe(4);
  });

  test("leaves a given value alone, and says that nothing was open", () => {
    const { plan, notes } = solve(K, b, { ...jacobi, preconditioner: { type: "jacobi", omega: 0.2 }, tune: true });
    expect(plan.preconditioner.omega).toBe(0.2);
    expect(notes.join()).toContain("nothing to tune");
  });

  test("reaches the parameters of inner solvers", () => {
    const preconditioner = { ...jacobi, maxIterations: 2, tolerance: 0 };
    const { notes } = solve(K, b, { method: "stationary", preconditioner, tune: true });
    expect(notes.join()).toContain("preconditioner.preconditioner.omega");
  });

  test("reports only the steps of the final run", () => {
    let calls = 0;
    const { iterations } = solve(K, b, { ...jacobi, tune: true, onIteration: () => void calls++ });
    expect(calls).toBe(iterations);
  });

  test("waits for a right side that is not zero, and keeps its winners across solves and updates", () => {
    const solver = createSolver(K, { ...jacobi, tune: true });
    expect(solver.solve(new Float64Array(6)).plan.preconditioner.omega).toBe(1);
    const { omega } = solver.solve(b).plan.preconditioner;
    expect(omega).toBeLessThan(0.6);
    expect(solver.solve(randomVector(6, 2)).plan.preconditioner.omega).toBe(omega);
    solver.update(coupled(0.4));
    expect(solver.solve(b).plan.preconditioner.omega).toBe(omega);
    solver.dispose();
  });

  test.each([0, -1, 2.5, "yes"])("refuses tune: %j", (tune) => {
    expect(() => solve(K, b, { ...jacobi, tune })).toThrow(/options.tune must be/);
  });
});

test("the search follows a narrow slanted valley", () => {
  let [least, calls] = [Infinity, 0];
  const costOf = ([s, t]) => {
    const cost = 1 + 20 * Math.abs(s - t) + Math.abs(s + t - 3);
    [least, calls] = [Math.min(least, cost), calls + 1];
    return cost;
  };
  minimize(2, costOf, () => calls >= 100);
  expect(least).toBeLessThan(1.1);
});
