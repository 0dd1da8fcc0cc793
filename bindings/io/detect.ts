import { Arena } from "../engine/arena.ts";
import { ByteReader, latin1, type Chunks } from "./byte-reader.ts";
import { gunzip } from "./compression.ts";
import { invalidFile, unsupportedFormat } from "./failures.ts";
import { isMatrixMarket, readMatrixMarket } from "./formats/matrix-market.ts";
import { UnpackBudget } from "./limits.ts";
import { asUtf8 } from "./text-blocks.ts";
import { TextReader } from "./text-reader.ts";
import type { Variable } from "./variable.ts";

export function readVariables(chunks: Chunks, _hints: { indexBase?: 0 | 1; vector?: boolean }): Variable[] {
  let bytes = new ByteReader(chunks);
  const budget = new UnpackBudget();
  budget.earn(2 ** 24);
  if (latin1(bytes.peek(2)) === "\x1f\x8b") bytes = new ByteReader(gunzip(bytes.pieces(), budget));
  const text = asUtf8(bytes);
  if (text.atEnd) throw invalidFile("The file is empty.");
  if (!isMatrixMarket(latin1(text.peek(4096)))) throw unsupportedFormat("This is no Matrix Market file.");
  return Arena.temporarily(() => readMatrixMarket(new TextReader(text)));
}
