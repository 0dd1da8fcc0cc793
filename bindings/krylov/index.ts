import { bicgstab } from "./bicgstab.ts";
import { cg } from "./cg.ts";
import { fgmres, gmres } from "./gmres.ts";
import { minres } from "./minres.ts";

export const krylovMethods = [cg, minres, gmres, fgmres, bicgstab] as const;
