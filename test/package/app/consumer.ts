// Only type-checked: the declarations must resolve without Node's types and without settings of their own.
import { compare, createSolver, init, solve, solveAsync, type SolveResult } from "saddlepoint";
import { createWorkspace } from "saddlepoint/core";
import { generate } from "saddlepoint/problems";
import { formatTable } from "saddlepoint/report";

const problem = generate("stokes", { size: 4 });
const { K, b } = problem;
await init({ threads: 2 });
export const results: SolveResult[] = [
  solve(K, b, { method: { type: "gmres", restart: 30 }, preconditioner: { type: "block", a: "amg" } }),
  createSolver(K).solve(b),
  await solveAsync(K, b, { signal: AbortSignal.timeout(1000) }),
];
export const table: string = formatTable(compare(problem, ["ilu", { method: "minres", label: "plain" }]));

using workspace = createWorkspace();
workspace.solver(workspace.matrix(K), { preconditioner: "ilu" }).solve(workspace.vector(b), workspace.vector(K.rows));

// @ts-expect-error: there is no such method
solve(K, b, { method: "gmress" });
// @ts-expect-error: CG has no restart
solve(K, b, { method: { type: "cg", restart: 30 } });
