import { defineMethod } from "../method/definition.ts";
import { augmentedLagrangian as splitting } from "../preconditioners/block/augmented-lagrangian.ts";
import { stationaryIteration } from "./stationary.ts";

/** The method of multipliers: the stationary iteration of the preconditioner with the same name. */
export const augmentedLagrangianMethod = defineMethod({
  ...splitting,
  summary: "The method of multipliers: Uzawa on the system with A + γBᵀB",
  preconditioned: false,
  build: (system, settings, context) => stationaryIteration(system.K, splitting.build(system, settings, context)),
});
