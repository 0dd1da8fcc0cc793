import { LineScanner, type Dialect, type Rows } from "../engine/line-scanner.ts";
import type { ByteReader } from "./byte-reader.ts";
import { invalidFile } from "./failures.ts";
import { PLAIN, requireNumber, splitFields } from "./fields.ts";
import { LINE_FEED, RETURN, lineBlocks } from "./text-blocks.ts";

/** Reads UTF-8 text with any line ending, line by line or as rows of numbers. It lives in the current arena. */
export class TextReader {
  private readonly blocks: Iterator<Uint8Array, undefined>;
  private readonly scanner = new LineScanner();
  private readonly decoder = new TextDecoder();
  private block: Uint8Array = new Uint8Array(0);

  constructor(text: ByteReader) {
    this.blocks = lineBlocks(text);
    this.scanner.moveTo(0, 1);
  }

  /** The number of the line that comes next, from 1. */
  get line(): number {
    return this.scanner.line;
  }

  /** The bytes of the next line, without its end; undefined after the last. */
  takeBytes(): Uint8Array | undefined {
    if (!this.hasMore()) return undefined;
    const { block, scanner } = this;
    const start = scanner.position;
    const end = this.lineEnd(start);
    scanner.moveTo(end + (block[end] === RETURN && block[end + 1] === LINE_FEED ? 2 : 1), scanner.line + 1);
    return block.subarray(start, end);
  }

  takeLine(): string | undefined {
    const bytes = this.takeBytes();
    return bytes && this.decoder.decode(bytes);
  }

  /** Passes over blank lines and comments, and shows the line after them, which stays unread. */
  peekContent(): string | undefined {
    while (this.hasMore()) {
      this.scanner.scan(0, PLAIN);
      const start = this.scanner.position;
      if (start === this.block.length) continue;
      const line = this.decoder.decode(this.block.subarray(start, this.lineEnd(start)));
      if (!/^[\s,;"]*$/.test(line)) return line;
      this.takeBytes();
    }
    return undefined;
  }

  /** The whole lines that are at hand, as a sample from which to tell the dialect. */
  sample(): string[] {
    const { position } = this.scanner;
    const lines = this.decoder.decode(this.block.subarray(position, position + 2 ** 16)).split(/[\r\n]+/);
    return lines.length > 1 ? lines.slice(0, -1) : lines;
  }

  /** Reads all remaining lines, each of which must hold the `fields` numbers that `expected` describes. */
  readRows(fields: number, dialect: Dialect, expected: string, accept: (rows: Rows) => void): void {
    const single = { numbers: new Float64Array(fields), lines: new Int32Array(1) };
    while (this.hasMore()) {
      const before = this.scanner.position;
      accept(this.scanner.scan(fields, dialect));
      if (this.scanner.position > before) continue;

      const line = (single.lines[0] = this.line);
      const found = splitFields(this.takeLine()!, dialect);
      if (found.length === 0) continue;
      const numbers = found.map((field) => requireNumber(field, dialect, line));
      if (numbers.length !== fields) {
        const cut = numbers.length < fields && !this.hasMore() ? " The file ends inside this entry." : "";
        throw invalidFile(`Expected ${expected}, but found ${numbers.length} number(s).${cut}`, line);
      }
      single.numbers.set(numbers);
      accept(single);
    }
  }

  private hasMore(): boolean {
    if (this.scanner.position < this.block.length) return true;
    const next = this.blocks.next();
    if (!next.done) this.scanner.load((this.block = next.value));
    return !next.done;
  }

  private lineEnd(at: number): number {
    const { block } = this;
    while (block[at] !== LINE_FEED && block[at] !== RETURN) at++;
    return at;
  }
}
