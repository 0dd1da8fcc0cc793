import { invalidFile } from "./failures.ts";

/** Bytes in pieces. A piece is never written to again, so it may be kept. */
export type Chunks = Iterable<Uint8Array>;

export function concatenate(pieces: readonly Uint8Array[]): Uint8Array {
  if (pieces.length === 1) return pieces[0];
  const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** One character for each byte; for signatures and names. */
export function latin1(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, 4096));
}

/** Reads a stream of bytes from front to back. It holds only what has arrived, whatever length is asked for. */
export class ByteReader {
  private readonly source: Iterator<Uint8Array>;
  private held: Uint8Array = new Uint8Array(0);
  private failure: unknown;

  constructor(chunks: Chunks) {
    this.source = chunks[Symbol.iterator]();
  }

  get atEnd(): boolean {
    return this.peek(1).length === 0;
  }

  /** The next bytes, which stay unread; fewer at the end. */
  peek(count: number): Uint8Array {
    while (this.held.length < count) {
      const next = this.pull();
      if (next.done) break;
      this.held = this.held.length === 0 ? next.value : concatenate([this.held, next.value]);
    }
    return this.held.subarray(0, count);
  }

  /** Reads up to `count` bytes, in pieces of at most `pieceBytes`. */
  *pieces(count: number = Infinity, pieceBytes: number = Infinity): Generator<Uint8Array> {
    while (count > 0 && !this.atEnd) {
      const piece = this.held.subarray(0, Math.min(count, pieceBytes));
      this.held = this.held.subarray(piece.length);
      count -= piece.length;
      yield piece;
    }
  }

  /** Reads exactly `count` bytes. `what` names them in the error if the file ends before. */
  takePieces(count: number, what: string): Uint8Array[] {
    const pieces = [...this.pieces(count)];
    if (pieces.reduce((sum, piece) => sum + piece.length, 0) !== count) {
      throw invalidFile(`The file ends inside ${what}. It is cut short or damaged.`);
    }
    return pieces;
  }

  take(count: number, what: string): Uint8Array {
    return concatenate(this.takePieces(count, what));
  }

  /** Passes over a few bytes, or as many as are left. */
  skip(count: number): void {
    const { length } = this.peek(count);
    this.held = this.held.subarray(length);
  }

  /** Reads on to the end, where a compressed stream has its checksum. */
  finish(): void {
    while (!this.atEnd) this.held = new Uint8Array(0);
  }

  /** A source that has failed keeps failing: it must not seem to have ended. */
  private pull(): IteratorResult<Uint8Array> {
    if (this.failure) throw this.failure;
    try {
      return this.source.next();
    } catch (error) {
      throw (this.failure = error);
    }
  }
}
