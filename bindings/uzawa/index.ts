import { augmentedLagrangianMethod } from "./augmented-lagrangian.ts";
import { condensation } from "./condensation.ts";
import { ucg, uzawaGradient } from "./descent.ts";
import { schurReduction } from "./schur-reduction.ts";
import { stationary } from "./stationary.ts";
import { uzawa } from "./uzawa.ts";

export const uzawaMethods = [
  stationary,
  uzawa,
  uzawaGradient,
  ucg,
  schurReduction,
  augmentedLagrangianMethod,
  condensation,
] as const;
