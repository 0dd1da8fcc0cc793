let crcTable: Int32Array | undefined;

function remainderOfByte(byte: number): number {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
}

/** The checksum of gzip and zip (RFC 1952), continued from that of the bytes before. */
export function crc32(bytes: Uint8Array, before: number = 0): number {
  const table = (crcTable ??= Int32Array.from({ length: 256 }, (_, byte) => remainderOfByte(byte)));
  let crc = ~before;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** The checksum of zlib (RFC 1950), continued likewise. */
export function adler32(bytes: Uint8Array, before: number = 1): number {
  let [low, high] = [before & 0xffff, before >>> 16];
  for (let i = 0; i < bytes.length;) {
    // The sums stay below 2³¹ for this many bytes.
    for (const end = Math.min(i + 2048, bytes.length); i < end; i++) high += low += bytes[i];
    low %= 65521;
    high %= 65521;
  }
  return ((high << 16) | low) >>> 0;
}
