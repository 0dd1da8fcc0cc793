import { SaddlepointError, describeValue } from "../base/errors.ts";
import { isRecord, type CsrMatrix } from "../base/matrix.ts";
import { suggest } from "../base/suggest.ts";
import { joinBlocks, plainMatrix, plainVector } from "../io/plain-system.ts";

// A caller's system as plain arrays.

function requireParts(given: object, known: string[]): void {
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new SaddlepointError(
    "invalid-input",
    `There is no block ${describeValue(unknown)}. ${suggest(unknown, known)}`,
  );
}

/** K, and the order of A if it came as blocks. */
export function wholeMatrix(input: unknown): { K: CsrMatrix; split?: number } {
  if (isRecord(input) && ("A" in input || "B" in input)) {
    requireParts(input, ["A", "B", "Bt", "C"]);
    const [A, B] = ["A", "B"].map((name) => plainMatrix(input[name], name));
    const [Bt, C] = ["Bt", "C"].map((name) => (input[name] === undefined ? undefined : plainMatrix(input[name], name)));
    return { K: joinBlocks({ A, B, Bt, C }), split: A.rows };
  }
  const K = plainMatrix(input, "K");
  if (K.rows === K.cols) return { K };
  throw new SaddlepointError("invalid-input", `K is ${K.rows}×${K.cols}; it must be square.`);
}

/** b, or { f, g } where the first `split` unknowns are the primal ones. */
export function wholeRightSide(input: unknown, size: number, split: number | undefined): Float64Array {
  if (!isRecord(input)) return plainVector(input, "b", size);
  requireParts(input, ["f", "g"]);
  if (split === undefined) {
    throw new SaddlepointError(
      "invalid-input",
      "{ f, g } needs a system whose primal unknowns come first. Give b whole.",
    );
  }
  const b = new Float64Array(size);
  if (input.f !== undefined) b.set(plainVector(input.f, "f", split));
  if (input.g !== undefined) b.set(plainVector(input.g, "g", size - split), split);
  return b;
}
