import { assembleDiffusion, assembleLeastSquares, h1Error, l2Error } from "../../../bindings/fem/index.ts";
import { cascadicUpcg, solve, upcg } from "../../../bindings/index.ts";
import { bubble, fluxOf, layers, nested, unionJack } from "../../multilevel/hierarchies.js";
import { cached } from "../harness.js";

function run({ problem, method, params, solver }) {
  const exact = problem.beta ? layers(problem.beta) : bubble;
  const data = { coefficient: exact.coefficient, load: exact.load };
  const meshes = nested(unionJack(1), problem.level);
  const bpx = { type: "bpx", scaled: params.preconditioner === "bpx-diagonal" };

  if (method === "pcg") {
    const system = assembleDiffusion(meshes.at(-1), data);
    const preconditioner = { ...bpx, prolongations: system.prolongations(meshes) };
    const options = { method: "cg", preconditioner, tolerance: solver.tolerance, stop: "preconditioned" };
    const { x, iterations } = solve(system.A, system.f, options);
    return { iterations, error: h1Error(system.field(x), exact.gradient) };
  }

  const space = problem.trialSpace === "projection" ? { flux: "P1", lumped: problem.gram === "lumped" } : {};
  const levels = meshes.map((mesh) => assembleLeastSquares(mesh, { ...data, ...space }));
  const system = levels.at(-1);
  const prolongations = system.prolongations(meshes);
  const stop = { tolerance: 0, absoluteTolerance: solver.tolerance };
  const result = {
    ucg: () => upcg(system, { ...stop, preconditioner: "direct" }),
    upcg: () =>
      upcg(system, { ...stop, preconditioner: { ...bpx, prolongations: prolongations.map((P) => P.primal) } }),
    "upcg-cascadic"() {
      const absoluteTolerance = levels.map((_, k) => solver.tolerance * 2 ** (levels.length - 1 - k));
      return cascadicUpcg(levels, prolongations, { tolerance: 0, absoluteTolerance, preconditioner: bpx });
    },
  }[method]();
  const weight = (x) => 1 / exact.coefficient(x);
  return { iterations: result.iterations, error: l2Error(system.fields(result).flux, fluxOf(exact), { weight }) };
}

export default {
  rows: "bacuta-jacavage",
  quick: ({ problem }) => problem.level === 2 && problem.beta === 10,
  replay: (row) => cached([row.problem, row.method, row.params], () => run(row))[row.quantity],
};
