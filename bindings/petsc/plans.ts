import type { CsrMatrix } from "../base/matrix.ts";
import type { Options } from "../solver/options.ts";
import { characterOf, type Fields } from "./structure.ts";

type Plan = Pick<Options, "method" | "preconditioner">;

/** The plans to try in turn where the caller names none: multigrid where it is known to work, then a direct solver. */
export function automaticPlans(K: CsrMatrix, diagonal: Float64Array, fields: Fields | undefined): Plan[] {
  const direct: Plan = { method: "direct" };
  const { symmetric, diffusive } = characterOf(K, diagonal, fields);
  if (!fields) {
    const positive = diagonal.every((value) => value > 0);
    return positive ? [{ method: symmetric ? "cg" : "gmres", preconditioner: "amg" }, direct] : [direct];
  }
  if (!symmetric || fields.primal.some((i) => fields.signs[0] * diagonal[i] <= 0)) return [direct];
  // Beside a Laplacian the Schur complement is like a mass matrix, and beside a mass matrix like a Laplacian.
  const inner = diffusive
    ? ({ a: "amg", schur: { type: "diagonal", scale: 2 } } as const)
    : ({ a: "ilu", schur: { type: "sparse", solver: "amg" } } as const);
  return [{ method: "fgmres", preconditioner: { type: "block", form: "upper", ...inner } }, direct];
}
