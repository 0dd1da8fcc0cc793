import { SaddlepointError } from "../../base/errors.ts";
import { TEXT as SCRIPT } from "../generated/helper.ts";
import { heap } from "../heap.ts";
import { kernels, shareKernels } from "../module.ts";
import { useTeam, type PartKernel, type Team } from "../parts.ts";
import { PAGE, coreCount, nodeModule } from "../platform.ts";
import { nextMessage, startWorker, workerFromText, type Remote } from "../port.ts";
import { Board } from "./board.ts";
import type { Enlistment } from "./helper.ts";

const CHECK_MILLISECONDS = 100;
/** A helper that stays silent for five minutes counts as dead. Checks are counted, so a suspended process is spared. */
const MOST_CHECKS = 3000;

async function startHelper(enlistment: Enlistment): Promise<Remote> {
  const fromText = () => workerFromText(SCRIPT);
  // Bundlers look for this very expression, and the file is the only way under script-src 'self'.
  const fromFile = () => new Worker(new URL("./saddlepoint-thread.js", import.meta.url), { type: "module" });
  const helper = await startWorker(
    nodeModule("node:worker_threads") ? [fromText] : [fromFile, fromText],
    "In a browser, serve saddlepoint/dist/saddlepoint-thread.js beside your bundle, or allow blob: in worker-src.",
  );
  try {
    helper.post(enlistment);
    await nextMessage(helper);
    helper.keepProcessAlive(false);
    return helper;
  } catch (error) {
    helper.terminate();
    throw error;
  }
}

/** The calling thread and its helpers, over one shared memory. */
export class WorkerTeam implements Team {
  readonly size: number;
  private readonly board: Board;
  private readonly helpers: Remote[];
  private readonly kernelNumbers = new Map(Object.values(kernels()).map((kernel, number) => [kernel, number]));
  private death: string | undefined;

  private constructor(size: number, board: Board, helpers: Remote[]) {
    this.size = size;
    this.board = board;
    this.helpers = helpers;
    for (const helper of helpers) helper.onDeath = (why) => (this.death ??= why);
  }

  /** `size` decides the shares of a job, and so the bits of a sum. No more threads are started than there are cores. */
  static async start(size: number): Promise<WorkerTeam> {
    const module = await shareKernels();
    const board = new Board();
    const starts = await Promise.allSettled(
      Array.from({ length: Math.min(size, Math.max(2, coreCount())) - 1 }, () =>
        startHelper({ module, memory: heap.memory, board: board.buffer }),
      ),
    );
    const helpers = starts.flatMap((start) => (start.status === "fulfilled" ? [start.value] : []));
    const failure = starts.find((start) => start.status === "rejected");
    if (!failure) return new WorkerTeam(size, board, helpers);
    for (const helper of helpers) helper.terminate();
    throw failure.reason;
  }

  run(kernel: PartKernel<number[]>, parts: number, args: number[]): number {
    const { board } = this;
    if (this.death) throw this.disband(this.death);
    const number = this.kernelNumbers.get(kernel);
    if (number === undefined) throw new SaddlepointError("internal", "Only a current kernel can run in shares.");
    board.announce(number, parts, args, heap.memory.buffer.byteLength / PAGE);
    let sum = 0;
    let own = 0;
    try {
      do sum += kernel(own++, parts, ...args) ?? 0;
      while (board.claim());
    } finally {
      // Even after a trap, nobody may still be writing when the caller releases the memory.
      this.awaitHelpers(parts - own - board.withdraw());
    }
    for (let part = own; part < parts; part++) sum += board.results[part];
    return sum;
  }

  mapAhead(bytes: number): void {
    const end = Math.min(heap.top + bytes, heap.memory.buffer.byteLength);
    this.board.requestPages(Math.ceil(heap.top / PAGE), Math.floor(end / PAGE));
  }

  /** Whether every helper is still there. */
  get intact(): boolean {
    return this.death === undefined;
  }

  stop(): void {
    this.death ??= "it was stopped";
    for (const helper of this.helpers) helper.terminate();
  }

  private awaitHelpers(shares: number): void {
    const { board } = this;
    for (let checks = 0; !board.awaitFinished(shares, CHECK_MILLISECONDS); checks++) {
      if (checks === MOST_CHECKS) throw this.disband("it does not answer");
      if (!this.helpers.some((helper) => helper.hasStopped())) continue;
      // The others get a moment to stop writing.
      this.stop();
      board.awaitFinished(shares, CHECK_MILLISECONDS);
      throw this.disband("it was terminated");
    }
    if (board.failed) throw this.disband("a kernel trapped, which is a fault in saddlepoint; please report it");
  }

  private disband(why: string): SaddlepointError {
    this.stop();
    useTeam(undefined);
    return new SaddlepointError(
      "worker-failed",
      `A worker thread failed: ${why}. The library goes on with one thread; repeat the call, after ` +
        `init({ threads }) if you want new workers.`,
    );
  }
}
