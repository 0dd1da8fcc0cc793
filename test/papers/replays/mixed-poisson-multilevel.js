import { solve } from "../../../bindings/index.ts";
import { gridPatches } from "../../multilevel/grid-patches.js";
import { optionsOf, systemOf } from "./mixed-poisson.js";

/** The counts depend on the order of the patches, so these rows give the coloured ones of the reference. */
function multigridOptions({ smoother, cycle, nu, coarsest }, prolongations) {
  const shared = { type: "multigrid", prolongations, cycle, sweeps: nu };
  if (smoother === "braess-sarazin-sgs") return { ...shared, smoother: "braess-sarazin", alpha: 1.2 };
  return { ...shared, smoother, patches: prolongations.map((_, level) => gridPatches(coarsest * 2 ** (level + 1))) };
}

export default {
  rows: "chiu-et-al",
  takes: ({ method }) => method === "multigrid" || method === "bpx",
  quick: ({ problem, params }) => problem.N === 16 && params.cycle === "W",
  replay(row) {
    const { K, b, split, prolongations } = systemOf(row);
    const preconditioner =
      row.method === "bpx" ? { type: "bpx", prolongations } : multigridOptions(row.params, prolongations);
    const options = { ...optionsOf(row), ...(row.solver.krylov === "none" && { method: "stationary" }) };
    return solve(K, b, { split, ...options, preconditioner }).iterations;
  },
};
