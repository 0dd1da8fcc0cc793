import { adaptiveSaddle, adaptiveUzawa, bisect } from "../../../bindings/fem/index.ts";
import { cornerFlow, fitRates, gaussianFlow, relativeError, runToError } from "../../fem/flows.js";
import { cached, within } from "../harness.js";

const FLOWS = {
  "stokes-gaussian-2d": () => gaussianFlow(2),
  "stokes-gaussian-3d": (problem) => gaussianFlow(3, problem),
  "stokes-lshape": cornerFlow,
};

function elementsOf({ pair }) {
  const [velocity, pressure] = pair.split("-");
  return { velocity, pressure };
}

/** Plain Uzawa steps: the inner tolerance is too wide for any cell to be marked. */
function replayOnFixedMesh({ problem, params, measure }) {
  const flow = FLOWS[problem.name](problem);
  let { mesh } = flow;
  for (let k = 0; k < problem.uniformDoubleBisections; k++)
    mesh = bisect(mesh, [...Array(mesh.cellCount).keys()], { times: 2 });
  const data = { ...elementsOf(problem), load: flow.load, boundary: flow.velocity };
  const limits = { epsilon: 1e9, maxSteps: params.steps, tolerance: 0, onFailure: "return" };
  const result = adaptiveUzawa(mesh, { ...data, ...limits, alpha: params.alpha });
  const { unknowns, eta } = result.history.at(-1);
  if (unknowns !== problem.dofs) throw new Error(`The mesh has ${unknowns} unknowns.`);
  return measure === "eta" ? eta : relativeError(flow, result);
}

function replayAdaptive(row) {
  const { problem, method, params, solver, measure, paper, reference } = row;
  const { eps0, estimatorScale, ...shared } = params;
  // An estimator scaled by c meets ε where the plain one meets ε / c.
  const options = { ...elementsOf(problem), ...shared, ...(method === "aua" && { epsilon: eps0 / estimatorScale }) };
  const flow = FLOWS[problem.name](problem);
  const target = solver.targetRelativeError;
  const steps = cached([problem, method, params, target], () =>
    runToError(method === "aua" ? adaptiveUzawa : adaptiveSaddle, flow, options, target),
  );
  const { error, unknowns } = steps.at(-1);
  if (error > target) throw new Error(`The run ended at an error of ${error}.`);
  if (measure) return fitRates(steps, flow.mesh.dimension)[measure === "eoc" ? "order" : "decay"];
  if (reference !== null) return unknowns;
  const rule = { name: "30%", accepts: (value) => within(0.3).accepts(value, paper) };
  return { value: unknowns, rule, note: "no reference value: held against the paper's" };
}

export default {
  rows: "baensch-morin-nochetto",
  quick: ({ problem, method }) => method === "uzawa" && problem.pair === "P2-P1d",
  replay: (row) => (row.method === "uzawa" ? replayOnFixedMesh(row) : replayAdaptive(row)),
};
