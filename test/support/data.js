import { existsSync } from "node:fs";
import { join } from "node:path";

/** The path of a folder of third-party test data under SADDLEPOINT_DATA, or undefined, with a word on the skip. */
export function dataFolder(name) {
  const root = process.env.SADDLEPOINT_DATA;
  if (!root) return void console.warn(`Skipping the checks on ${name}/: SADDLEPOINT_DATA is not set.`);
  if (!existsSync(join(root, name))) throw new Error(`SADDLEPOINT_DATA is ${root}, which has no folder ${name}.`);
  return join(root, name);
}
