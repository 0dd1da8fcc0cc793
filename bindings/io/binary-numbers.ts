import { ByteReader, viewOf } from "./byte-reader.ts";
import { invalidFile } from "./failures.ts";
import { requireCount } from "./limits.ts";

type Getter = (view: DataView, at: number, little: boolean) => number;

/** Types as NumPy names them: signed, unsigned or floating, then the bytes. */
const GETTERS = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) =>
    view.getInt32(little ? at + 4 : at, little) * 2 ** 32 + view.getUint32(little ? at : at + 4, little),
  u8: (view, at, little) =>
    view.getUint32(little ? at + 4 : at, little) * 2 ** 32 + view.getUint32(little ? at : at + 4, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
} satisfies Record<string, Getter>;

export type NumberType = keyof typeof GETTERS;

export interface Encoding {
  type: NumberType;
  little: boolean;
}

const SLAB_NUMBERS = 2 ** 13;

export function isNumberType(name: string): name is NumberType {
  return Object.hasOwn(GETTERS, name);
}

export function bytesPer(type: NumberType): number {
  return Number(type[1]);
}

/** The array is made only once all its bytes have arrived. */
function decode<List extends Int32Array | Float64Array>(
  Type: new (length: number) => List,
  bytes: ByteReader,
  count: number,
  { type, little }: Encoding,
  what: string,
): List {
  const [size, get] = [bytesPer(type), GETTERS[type]];
  const arrived = new ByteReader(bytes.takePieces(requireCount(count, "entries") * size, what));
  const list = new Type(count);
  const integers = list instanceof Int32Array;
  for (let k = 0; k < count;) {
    const end = Math.min(count, k + SLAB_NUMBERS);
    const view = viewOf(arrived.take((end - k) * size, what));
    for (let at = 0; k < end; k++, at += size) {
      const value = (list[k] = get(view, at, little));
      if (integers && list[k] !== value) throw invalidFile(`There is a ${value} in ${what}, which cannot be an index.`);
    }
  }
  return list;
}

export function readDoubles(bytes: ByteReader, count: number, encoding: Encoding, what: string): Float64Array {
  return decode<Float64Array>(Float64Array, bytes, count, encoding, what);
}

export function readIntegers(bytes: ByteReader, count: number, encoding: Encoding, what: string): Int32Array {
  return decode<Int32Array>(Int32Array, bytes, count, encoding, what);
}

/** 32-bit integers or doubles as bytes, a slab at a time. */
export function* encodeNumbers(numbers: Int32Array | Float64Array, little: boolean): Generator<Uint8Array> {
  for (let start = 0; start < numbers.length; start += 16 * SLAB_NUMBERS) {
    const slab = numbers.subarray(start, start + 16 * SLAB_NUMBERS);
    const view = new DataView(new ArrayBuffer(slab.byteLength));
    if (slab instanceof Int32Array) for (let k = 0; k < slab.length; k++) view.setInt32(4 * k, slab[k], little);
    else for (let k = 0; k < slab.length; k++) view.setFloat64(8 * k, slab[k], little);
    yield new Uint8Array(view.buffer);
  }
}
