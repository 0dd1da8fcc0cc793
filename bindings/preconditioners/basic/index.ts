import { jacobi } from "./jacobi.ts";
import { none } from "./none.ts";

export const basicPreconditioners = [none, jacobi] as const;
