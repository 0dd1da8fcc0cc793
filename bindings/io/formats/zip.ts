import { readDoubles, type NumberType } from "../binary-numbers.ts";
import { ByteReader, latin1, type Chunks } from "../byte-reader.ts";
import { crc32 } from "../checksums.ts";
import { damaged, inflate } from "../compression.ts";
import { unsupportedFormat } from "../failures.ts";
import { fflate } from "../fflate.ts";
import { limitExceeded, requireFewVariables, type UnpackBudget } from "../limits.ts";

// The zip container (PKWARE's APPNOTE), read through its central directory. fflate's reader would unpack a member
// whole, on the word of its header, and without its checksum.

const END_OF_DIRECTORY = 0x06054b50;
const ZIP64_LOCATOR = 0x07064b50;
const DIRECTORY_ENTRY = 0x02014b50;
const ZIP64_FIELD = 1;
/** In the place of a size or offset that stands in the zip64 field. */
const SEE_ZIP64 = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];

export interface Member {
  name: string;
  /** Unpacks as far as it is read. The checksum is tested at the end. */
  open(): ByteReader;
}

function field(archive: Uint8Array, at: number, type: NumberType): number {
  return readDoubles(new ByteReader([archive.subarray(at, at + 8)]), 1, { type, little: true }, "the zip directory")[0];
}

function findDirectory(archive: Uint8Array): number {
  // Only a comment of at most 65,535 bytes may follow the closing record.
  for (let at = archive.length - 22; at >= Math.max(0, archive.length - 22 - 0xffff); at--) {
    if (archive[at] !== 0x50 || field(archive, at, "u4") !== END_OF_DIRECTORY) continue;
    if (at < 20 || field(archive, at - 20, "u4") !== ZIP64_LOCATOR) return field(archive, at + 16, "u4");
    return field(archive, field(archive, at - 12, "u8") + 48, "u8");
  }
  throw damaged("the zip archive has no directory");
}

/** The size, packed size and offset of a directory entry. */
function extentOf(archive: Uint8Array, entry: number, extra: number, extraEnd: number): number[] {
  while (extra < extraEnd && field(archive, extra, "u2") !== ZIP64_FIELD) extra += 4 + field(archive, extra + 2, "u2");
  let wide = extra + 4 - 8;
  return [24, 20, 42].map((offset) => {
    const value = field(archive, entry + offset, "u4");
    return value === SEE_ZIP64 && extra < extraEnd ? field(archive, (wide += 8), "u8") : value;
  });
}

function* unpacked(archive: Uint8Array, entry: number, extent: number[], budget: UnpackBudget): Chunks {
  const [size, packedSize, local] = extent;
  const method = field(archive, entry + 10, "u2");
  if (field(archive, entry + 8, "u2") & 1 || (method !== STORED && method !== DEFLATED)) {
    throw unsupportedFormat(
      "The zip archive is encrypted, or packed by a method other than deflate. Save it anew with NumPy.",
    );
  }
  const start = local + 30 + field(archive, local + 26, "u2") + field(archive, local + 28, "u2");
  const packed = [archive.subarray(start, start + packedSize)];
  if (method === DEFLATED) budget.require(size);
  let [crc, seen] = [0, 0];
  for (const piece of method === STORED ? new ByteReader(packed).pieces(Infinity, 2 ** 16) : inflate(packed, budget)) {
    if ((seen += piece.length) > size) throw damaged("a member is longer than declared");
    crc = crc32(piece, crc);
    yield piece;
  }
  if (seen !== size || crc !== field(archive, entry + 16, "u4")) throw damaged("its checksum is wrong");
}

export function readZip(archive: Uint8Array, budget: UnpackBudget): Member[] {
  const members: Member[] = [];
  for (let at = findDirectory(archive); field(archive, at, "u4") === DIRECTORY_ENTRY;) {
    const entry = at;
    const extra = entry + 46 + field(archive, entry + 28, "u2");
    const extraEnd = extra + field(archive, entry + 30, "u2");
    const open = (): ByteReader =>
      new ByteReader(unpacked(archive, entry, extentOf(archive, entry, extra, extraEnd), budget));
    requireFewVariables(members.push({ name: latin1(archive.subarray(entry + 46, extra)), open }));
    at = extraEnd + field(archive, entry + 32, "u2");
  }
  return members;
}

export function* encodeZip(members: Record<string, Chunks>): Chunks {
  const { Zip, ZipDeflate } = fflate();
  const output: Uint8Array[] = [];
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    output.push(piece);
  });
  let total = 0;
  for (const [name, chunks] of Object.entries(members)) {
    const member = new ZipDeflate(name, { level: 4 });
    // With a fixed date, the same data gives the same file.
    member.mtime = new Date(2000, 0, 1);
    zip.add(member);
    for (const chunk of chunks) {
      if ((total += chunk.length) > 4e9)
        throw limitExceeded("A .npz file is written for up to 4 GB of data. Use .petsc or .mtx.");
      member.push(chunk);
      yield* output.splice(0);
    }
    member.push(new Uint8Array(0), true);
  }
  zip.end();
  yield* output;
}
