import { cg } from "./cg.ts";
import { fgmres, gmres } from "./gmres.ts";

export const krylovMethods = [cg, gmres, fgmres] as const;
