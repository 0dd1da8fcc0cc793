import type { ErrorCode } from "../base/errors.ts";
import type { BlockVector, Numbers } from "../base/matrix.ts";
import type { Options, Progress } from "../solver/options.ts";
import type { SystemInput } from "../solver/problem.ts";
import type { SolveResult } from "../solver/result.ts";

export interface Request {
  K: SystemInput;
  b: Numbers | BlockVector;
  options: Options;
  threads: number;
  wantsProgress: boolean;
}

/** A worker answers with any number of batches of steps, and then with a result or an error. */
export type Answer = { steps: Progress[] } | { result: SolveResult } | { error: { code: ErrorCode; message: string } };
