import { factorize } from "../../engine/factorization.ts";
import { gmresIteration } from "../../krylov/gmres.ts";
import { defineMethod, definePreconditioner } from "../../method/definition.ts";

export const directInverse = definePreconditioner({
  name: "direct",
  summary: "An exact solve by a sparse factorization",
  cost: "2 triangular solves",
  needs: ["entries"],
  parameters: {},
  build: ({ matrix }) => factorize(matrix),
});

export const directMethod = defineMethod({
  name: "direct",
  summary: "A sparse factorization, corrected by a minimal-residual iteration",
  cost: "2 triangular solves, 1 product",
  needs: ["entries"],
  preconditioned: false,
  parameters: {},
  build: ({ matrix }) =>
    gmresIteration(matrix, factorize(matrix), { restart: 30, side: "flexible", reorthogonalize: true }),
});
