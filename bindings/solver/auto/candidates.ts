import type { Watch } from "../attempt.ts";
import type { Keepsakes } from "../composer.ts";
import type { SetUpPlan } from "../read-options.ts";
import { methods } from "../registry.ts";
import type { Structure } from "../structure/structure.ts";

export interface Candidate {
  options: object;
  /** Ends an attempt early, where another candidate follows. */
  watch?: Watch;
}

/** The plans to try, in order. */
export function candidatesFor(structure: Structure, options: SetUpPlan, _keepsakes: Keepsakes): Candidate[] {
  if (options.method.type !== "auto") return [{ options }];
  return [{ options: { ...options, method: structure.matrix && methods.has("direct") ? "direct" : "gmres" } }];
}
