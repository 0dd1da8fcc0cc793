import { Vector } from "../engine/vector.ts";
import type { Operator } from "../engine/operator.ts";
import { defineMethod, type Iteration } from "../method/definition.ts";
import { vanishes } from "../method/monitor.ts";
import type { Blocks } from "../method/system.ts";
import { UZAWA_PARAMETERS, uzawaSolvers } from "./options.ts";

/**
 * Steepest descent or CG on S y = B A⁻¹f − g, preconditioned by Q, for symmetric positive semi-definite
 * S = C + B A⁻¹Bᵀ. It carries x = A⁻¹(f − Bᵀy) along, so all of the residual is s = B x − C y − g.
 * It breaks down when dᵀS d vanishes for a direction d, as it does where the constraints cannot be met.
 */
export function schurDescent(blocks: Blocks, solveA: Operator, solveQ: Operator, conjugate: boolean): Iteration {
  const { n, m, B, Bt, C } = blocks;
  const [t, h] = Vector.several(2, n);
  const [s, q, d, Sd] = Vector.several(4, m);

  return (b, solution, monitor) => {
    const [x, y] = [solution.slice(0, n), solution.slice(n)];
    solveA.apply(b.slice(0, n), x);
    B.residual(x, b.slice(n), s);
    let norm = s.scale(-1).norm();
    if (norm <= monitor.target) return void monitor.step(norm);
    solveQ.apply(s, q);
    let rho = s.dot(d.copyFrom(q));
    if (monitor.preconditioned) monitor.usePreconditionedNorm(Math.sqrt(Math.abs(rho)));

    for (;;) {
      Bt.apply(d, t);
      solveA.apply(t, h);
      B.apply(h, Sd);
      if (C.entries > 0) C.addProduct(1, d, Sd);
      const alpha = rho / d.dot(Sd);
      if (!(Math.abs(alpha) > 0) || vanishes(norm, Math.abs(alpha) * Sd.norm())) {
        return monitor.breakDown('the Schur complement is not positive definite; try "minres" or "gmres" with "block"');
      }
      y.addScaled(alpha, d);
      x.addScaled(-alpha, h);
      norm = s.setSumAndNorm(1, s, -alpha, Sd);
      if (!monitor.preconditioned && monitor.step(norm)) return;

      solveQ.apply(s, q);
      const rhoBefore = rho;
      rho = s.dot(q);
      if (monitor.preconditioned && monitor.step(Math.sqrt(Math.abs(rho)))) return;
      d.setSum(1, q, conjugate ? rho / rhoBefore : 0, d);
    }
  };
}

const SHARED = {
  cost: "1 solve with A, 1 with Q, 1 product with B and Bᵀ",
  needs: ["blocks", "symmetric matrix"],
  instead: { "symmetric matrix": 'the method "schur", or "gmres" with "block"' },
  preconditioned: false,
  parameters: UZAWA_PARAMETERS,
} as const;

export const uzawaGradient = defineMethod({
  name: "uzawa-gradient",
  summary: "Uzawa with the step length of steepest descent",
  citation: "Bacuta and Shu, Multilevel gradient Uzawa algorithms for symmetric saddle point problems",
  ...SHARED,
  build(system, settings, context) {
    const { solveA, solveQ } = uzawaSolvers(system, settings, context);
    return schurDescent(system.blocks, solveA, solveQ, false);
  },
});

export const ucg = defineMethod({
  name: "ucg",
  summary: "Uzawa with conjugate directions: CG on the Schur complement",
  citation: "Bacuta and Jacavage, Saddle point least squares preconditioning of mixed methods",
  ...SHARED,
  build(system, settings, context) {
    const { solveA, solveQ } = uzawaSolvers(system, settings, context);
    return schurDescent(system.blocks, solveA, solveQ, true);
  },
});
