import { ic, ict } from "./cholesky.ts";
import { ilu, ilut } from "./lu.ts";
import { iqr, iqrLu } from "./qr.ts";

export const incompletePreconditioners = [ic, ict, ilu, ilut, iqr, iqrLu] as const;
