import { Vector } from "../engine/vector.ts";
import { quickestProduct } from "../method/block-product.ts";
import { defineMethod } from "../method/definition.ts";
import { vanishes } from "../method/monitor.ts";
import { preconditioned, withShadows } from "./shadow.ts";

/**
 * Bi-CGSTAB, preconditioned on the right: each Bi-CG step is followed by a step of least residual along t = K P⁻¹r.
 *
 * It breaks down when r or K P⁻¹p is orthogonal to the shadow vector r̂. Where t is orthogonal to r, as for a skew
 * matrix, the best step ω = 0 would end the recurrence, so one of length ‖r‖/‖t‖ is taken.
 */
export const bicgstab = defineMethod({
  name: "bicgstab",
  summary: "Stabilised bi-conjugate gradients: fixed memory, for any matrix",
  cost: "2 products, 2 P⁻¹",
  citation:
    "van der Vorst, Bi-CGSTAB: a fast and smoothly converging variant of Bi-CG for the solution of nonsymmetric linear systems",
  needs: [],
  preconditioned: true,
  parameters: {},
  build(system, _settings, _context, M) {
    const [K, { size }] = [quickestProduct(system), system];
    const [p, v, t] = Vector.several(3, size);
    const [spare] = Vector.several(M ? 1 : 0, size);

    return withShadows(K, (r, shadow, x, monitor) => {
      p.copyFrom(r);
      let rho = shadow.dot(r);
      let norm = r.norm();

      while (!vanishes(rho, norm)) {
        const y = preconditioned(M, p, spare);
        K.apply(y, v);
        const sigma = shadow.dot(v);
        if (vanishes(sigma, v.norm())) return "r̂ᵀKp";
        const alpha = rho / sigma;
        x.addScaled(alpha, y);
        norm = r.setSumAndNorm(1, r, -alpha, v);
        if (norm <= monitor.target) return void monitor.step(norm);

        const z = preconditioned(M, r, spare);
        K.apply(z, t);
        const [length, along] = [t.norm(), t.dot(r)];
        const omega = (vanishes(along, length * norm) ? norm : along / length) / length;
        if (!Number.isFinite(omega)) return "K P⁻¹r";
        x.addScaled(omega, z);
        norm = r.setSumAndNorm(1, r, -omega, t);
        if (monitor.step(norm)) return undefined;

        rho = shadow.dot(r);
        const beta = rho / sigma / omega;
        p.setSumOfThree(1, r, beta, p, -beta * omega, v);
      }
      return "r̂ᵀr";
    });
  },
});
