import { MAX_THREADS, type PartKernel } from "../parts.ts";

const MAX_ARGUMENTS = 32;
/** Words that different threads write lie this many 32-bit words apart, on cache lines of their own. */
const LINE = 32;

// The first line describes the job.
const KERNEL = 0;
const PARTS = 1;
const ARGUMENT_COUNT = 2;
const PAGES = 3;
// The second counts it down.
const UNFINISHED = LINE;
const LEADER_ASLEEP = LINE + 1;
const FAILED = LINE + 2;
// The third has the pages of the memory that an idle helper should touch next.
const NEXT_PAGE = 2 * LINE;
const END_PAGE = 2 * LINE + 1;
// Then a line for each share: whether it is open, whether its helper sleeps, and its result as a double.
const openWord = (share: number): number => (3 + share) * LINE;
const asleepWord = (share: number): number => openWord(share) + 1;
const resultDouble = (share: number): number => openWord(share) / 2 + 1;
const FIRST_ARGUMENT = openWord(MAX_THREADS) / 2;

/** Waking a thread takes as long as a small job, so a thread looks out this long before it sleeps. */
const SPIN_MILLISECONDS = 0.3;
const LOOKS_PER_CLOCK_READING = 256;

/**
 * The shared notice board of a team. The leader writes a job and opens its shares; whoever closes a share runs it.
 * Share s is the s-th part from the end. The leader works from the first part on and the helpers from the last, so that
 * from job to job each keeps to the same data, wherever they meet.
 * A job is not over while a share is running, so its description holds still for anyone who has claimed one.
 */
export class Board {
  readonly buffer: SharedArrayBuffer;
  private readonly words: Int32Array;
  private readonly doubles: Float64Array;

  constructor(buffer = new SharedArrayBuffer(8 * (FIRST_ARGUMENT + MAX_ARGUMENTS))) {
    this.buffer = buffer;
    this.words = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
  }

  /** Opens every share but the first, which is the leader's. */
  announce(kernel: number, parts: number, args: number[], pages: number): void {
    const { words } = this;
    words[KERNEL] = kernel;
    words[PARTS] = parts;
    words[ARGUMENT_COUNT] = args.length;
    words[PAGES] = pages;
    words[UNFINISHED] = parts - 1;
    this.doubles.set(args, FIRST_ARGUMENT);
    for (let share = 1; share < parts; share++) {
      Atomics.store(words, openWord(share), 1);
      if (Atomics.load(words, asleepWord(share))) Atomics.notify(words, openWord(share));
    }
  }

  get parts(): number {
    return this.words[PARTS];
  }

  /** The size of the memory when the job was announced. */
  get pages(): number {
    return this.words[PAGES];
  }

  claim(share: number): boolean {
    return Atomics.load(this.words, openWord(share)) === 1 && Atomics.exchange(this.words, openWord(share), 0) === 1;
  }

  /** Runs a share that this thread has claimed. */
  run(share: number, kernels: PartKernel<number[]>[]): void {
    const { words, doubles } = this;
    const args = [words[PARTS] - share, words[PARTS]] as [number, number, ...number[]];
    for (let i = 0; i < words[ARGUMENT_COUNT]; i++) args.push(doubles[FIRST_ARGUMENT + i]);
    try {
      doubles[resultDouble(share)] = kernels[words[KERNEL]](...args) ?? 0;
    } catch {
      Atomics.store(words, FAILED, 1);
    }
    if (Atomics.sub(words, UNFINISHED, 1) === 1 && Atomics.load(words, LEADER_ASLEEP))
      Atomics.notify(words, UNFINISHED);
  }

  result(share: number): number {
    return this.doubles[resultDouble(share)];
  }

  /** Whether a kernel threw in one of the opened shares. */
  get failed(): boolean {
    return Atomics.load(this.words, FAILED) === 1;
  }

  /** Asks the first helper to touch these pages, apart from those that it has, whenever it has no share to run. */
  requestPages(first: number, end: number): void {
    const { words } = this;
    if (first > Atomics.load(words, NEXT_PAGE)) Atomics.store(words, NEXT_PAGE, first);
    Atomics.store(words, END_PAGE, end);
    Atomics.notify(words, openWord(1));
  }

  /** The next page to touch, unless there is none or this share is open. */
  idlePage(share: number): number | undefined {
    const { words } = this;
    const wanted = share === 1 && Atomics.load(words, NEXT_PAGE) < Atomics.load(words, END_PAGE);
    return wanted && Atomics.load(words, openWord(share)) === 0 ? Atomics.add(words, NEXT_PAGE, 1) : undefined;
  }

  /** Blocks a helper until its share is opened. Another thread may still claim it first. */
  awaitShare(share: number): void {
    if (this.spinUntil(openWord(share), 1)) return;
    Atomics.store(this.words, asleepWord(share), 1);
    Atomics.wait(this.words, openWord(share), 0);
    Atomics.store(this.words, asleepWord(share), 0);
  }

  /** Blocks the leader for about `milliseconds` at most; returns whether every share is done. */
  awaitEnd(milliseconds: number): boolean {
    const { words } = this;
    if (this.spinUntil(UNFINISHED, 0)) return true;
    Atomics.store(words, LEADER_ASLEEP, 1);
    const unfinished = Atomics.load(words, UNFINISHED);
    if (unfinished > 0) Atomics.wait(words, UNFINISHED, unfinished, milliseconds);
    Atomics.store(words, LEADER_ASLEEP, 0);
    return Atomics.load(words, UNFINISHED) === 0;
  }

  private spinUntil(word: number, value: number): boolean {
    for (let deadline: number | undefined; ;) {
      for (let look = 0; look < LOOKS_PER_CLOCK_READING; look++) {
        if (Atomics.load(this.words, word) === value) return true;
      }
      const now = performance.now();
      if (now > (deadline ??= now + SPIN_MILLISECONDS)) return false;
    }
  }
}
