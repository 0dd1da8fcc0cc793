import { expect, test } from "vitest";
import { solve } from "../../bindings/index.ts";
import { generate } from "../../bindings/problems/index.ts";
import { trueResidual } from "../support/systems.js";
import saved from "./saved-plans.json";

// Plans as released versions wrote them. Add to that file, and never change what is in it.
test.each(saved)(
  "a saved plan for $problem with $plan.method.type still runs, whole",
  ({ problem, parameters, plan }) => {
    const { K, b } = generate(problem, parameters);
    const result = solve(K, b, plan);
    expect(trueResidual(K, result.x, b)).toBeLessThanOrEqual(plan.tolerance);
    expect(result.plan).toMatchObject(plan);
  },
);
