// The script of a helper thread. The build bundles it on its own.
import type { PartKernel } from "../parts.ts";
import { serveParent } from "../port.ts";
import { Board } from "./board.ts";

export interface Enlistment {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  board: SharedArrayBuffer;
  /** The share that this helper takes first, so that the same data stays in the same core's cache. */
  ownPart: number;
}

function refuse(): never {
  throw new Error("A kernel that runs in shares may not allocate.");
}

serveParent<Enlistment>(({ module, memory, board: buffer, ownPart }, reply) => {
  const host = { allocateBytes: refuse, resizeBytes: refuse, releaseBytes: refuse };
  const { exports } = new WebAssembly.Instance(module, { host, env: { memory } });
  const kernels = Object.values(exports) as PartKernel<number[]>[];
  const board = new Board(buffer);
  let pages = 0;

  function attempt(part: number): void {
    if (!board.claim(part)) return;
    if (pages !== board.pages) {
      // A thread learns late that another has grown the memory, and until then its bulk copies trap. This tells it now.
      memory.grow(0);
      pages = board.pages;
    }
    board.run(part, kernels);
  }

  reply("ready");
  for (;;) {
    board.awaitShare(ownPart);
    attempt(ownPart);
    for (let part = board.parts - 1; part > 0; part--) attempt(part);
  }
});
