import { randomUUID } from "node:crypto";
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  rmSync,
  statSync,
} from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { SaddlepointError } from "../base/errors.ts";
import type { Chunks } from "../io/byte-reader.ts";
import { withCleanUp } from "./clean-up.ts";

const CHUNK_BYTES = 2 ** 20;
const STANDARD_INPUT = 0;

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  ENOSPC: "the disk is full",
};

/** An error of the operating system as one of ours; any other as it is. */
export function fileError(action: "read" | "write", path: string, cause: unknown): unknown {
  const { code = "", syscall, message } = cause as NodeJS.ErrnoException;
  if (syscall === undefined) return cause;
  return new SaddlepointError("invalid-file", `Cannot ${action} ${path}: ${CAUSES[code] ?? message}.`, { cause });
}

/** A file of any size, or standard input for "-". */
export function* fileChunks(path: string): Chunks {
  let descriptor = STANDARD_INPUT;
  try {
    if (path !== "-") descriptor = openSync(path, "r");
    for (;;) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      let [filled, count] = [0, 0];
      do filled += count = readSync(descriptor, chunk, filled, CHUNK_BYTES - filled, null);
      while (count > 0 && filled < CHUNK_BYTES);
      yield new Uint8Array(chunk.buffer, chunk.byteOffset, filled);
      if (count === 0) return;
    }
  } catch (cause) {
    throw fileError("read", path, cause);
  } finally {
    if (descriptor !== STANDARD_INPUT) closeSync(descriptor);
  }
}

export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (cause) {
    throw fileError("write", path, cause);
  }
}

/** Fails now, not after a long solve, if `path` cannot be written. */
export function requireWritable(path: string): void {
  try {
    if (!existsSync(path)) return accessSync(dirname(path), constants.W_OK);
    if (statSync(path).isDirectory())
      throw new SaddlepointError("invalid-file", `Cannot write ${path}: it is a folder.`);
    accessSync(path, constants.W_OK);
  } catch (cause) {
    throw fileError("write", path, cause);
  }
}

/** Writes beside the target and renames, so the file is whole or as it was. A pipe or device is written directly. */
export async function writeWhole(path: string, content: Chunks | string): Promise<void> {
  try {
    const former = existsSync(path) ? statSync(path) : undefined;
    if (former && !former.isFile()) return await writeFile(path, content);
    const target = former ? realpathSync(path) : path;
    const partial = join(dirname(target), `.saddlepoint-${randomUUID()}.part`);
    await withCleanUp(
      () => rmSync(partial, { force: true }),
      async () => {
        await writeFile(partial, content, { flag: "wx", mode: former?.mode });
        await rename(partial, target);
      },
    );
  } catch (cause) {
    throw fileError("write", path, cause);
  }
}
