import type { CsrMatrix } from "../base/matrix.ts";
import { encode, type WriteOptions } from "../io/write.ts";
import { requireWritable, writeWhole } from "../node/files.ts";
import { usageError } from "./command.ts";
import type { Inputs } from "./inputs.ts";

export type Format = NonNullable<WriteOptions["format"]>;

const FORMAT_OF_ENDING = new Map<string, Format>([
  ["npz", "npz"],
  ["npy", "npy"],
  ["petsc", "petsc"],
  ["bin", "petsc"],
  ["dat", "petsc"],
  ["txt", "txt"],
  ["csv", "txt"],
]);
/** Endings of formats that are read but not written. Matrix Market under such a name would mislead. */
const READ_ONLY = /^(mat|rb|hb|[rip][surz]a)$/;

/** A file to be written. It is checked at once, and its ending tells the format unless that is given. */
export class Output {
  readonly path: string;
  private readonly options: WriteOptions;

  constructor(path: string, inputs?: Inputs, format?: Format) {
    const [, ending = "", gzip] = /(?:\.(?!gz$)(\w+))?(\.gz)?$/.exec(path.toLowerCase())!;
    if (!format && READ_ONLY.test(ending)) {
      throw usageError(`Files of type .${ending} are read but not written. Use .mtx, .npz, .npy or .petsc.`);
    }
    inputs?.protect(path);
    requireWritable(path);
    this.path = path;
    this.options = { format: format ?? FORMAT_OF_ENDING.get(ending), gzip: gzip !== undefined };
  }

  write(data: CsrMatrix | Float64Array): Promise<void> {
    return writeWhole(this.path, encode(data, this.options));
  }
}
