import { residual } from "../engine/operator.ts";
import { Vector } from "../engine/vector.ts";
import { defineMethod } from "../method/definition.ts";

/** The iteration x ← x + P⁻¹(b − Kx) of the splitting K = P − N. It converges when ρ(P⁻¹N) < 1. */
export const stationary = defineMethod({
  name: "stationary",
  summary: "x ← x + P⁻¹(b − Kx), with the preconditioner as the splitting",
  cost: "1 product, 1 P⁻¹",
  needs: [],
  preconditioned: true,
  parameters: {},
  build({ K, size }, _settings, _context, M) {
    const r = Vector.zeros(size);
    const z = M ? Vector.zeros(size) : r;

    return (b, x, monitor) => {
      r.copyFrom(b);
      M?.apply(r, z);
      if (monitor.preconditioned) monitor.usePreconditionedNorm(z.norm());
      for (;;) {
        residual(K, x.addScaled(1, z), b, r);
        if (!monitor.preconditioned && monitor.step(r.norm())) return;
        M?.apply(r, z);
        if (monitor.preconditioned && monitor.step(z.norm())) return;
      }
    };
  },
});
