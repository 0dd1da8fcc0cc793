// This build of fflate runs everywhere and, unlike the one for Node, does not load worker_threads.
import { Gunzip, Gzip, Inflate, Zip, ZipDeflate } from "fflate/browser";

/** fflate fills its tables as it loads, which takes 5 ms. The build defers that to the first call of this function. */
export function fflate() {
  return { Gunzip, Gzip, Inflate, Zip, ZipDeflate };
}
