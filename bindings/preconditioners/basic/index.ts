import { jacobi } from "./jacobi.ts";
import { none } from "./none.ts";
import { gaussSeidel, sor, ssor } from "./sweeps.ts";

export const basicPreconditioners = [none, jacobi, gaussSeidel, sor, ssor] as const;
