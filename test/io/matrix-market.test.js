import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readMatrix, readVector, writeMatrix, writeVector } from "../../bindings/index.ts";
import { failure, rowsOf } from "./support.js";

const file = (kind, ...lines) => [`%%MatrixMarket matrix ${kind}`, ...lines].join("\n");

describe("Matrix Market", () => {
  test("a symmetric file with a blank line after the banner gives both triangles", () => {
    const K = readMatrix(file("coordinate real symmetric", "", "2 2 3", "1 1 4", "2 1 1", "2 2 3"));
    expect(rowsOf(K)).toEqual([
      [4, 1],
      [1, 3],
    ]);
    expect(K.values).toHaveLength(4);
  });

  test("a skew-symmetric array is completed, and is written and read back exactly", () => {
    const K = readMatrix(file("array real skew-symmetric", "2 2", "5"));
    expect(rowsOf(K)).toEqual([
      [0, -5],
      [5, 0],
    ]);
    expect(readMatrix(writeMatrix(K))).toEqual(K);
  });

  test("a symmetric file that lists both triangles is not doubled", () => {
    const both = (upper) => file("coordinate real symmetric", "2 2 4", "1 1 4", "2 1 1", `1 2 ${upper}`, "2 2 3");
    expect(rowsOf(readMatrix(both(1)))).toEqual([
      [4, 1],
      [1, 3],
    ]);
    expect(failure(() => readMatrix(both(2)))).toMatch(/^invalid-file: .*both triangles.*\(1, 2\) is 2/);
  });

  test("a banner below a comment still counts", () => {
    const K = readMatrix(`% saved by hand\n${file("coordinate real symmetric", "2 2 2", "2 1 1", "2 2 3")}`);
    expect([...K.values]).toEqual([1, 1, 3]);
  });

  test("rows are sorted and repeated entries added", () => {
    const K = readMatrix(file("coordinate integer general", "2 3 5", "2 3 1", "1 2 2", "2 1 3", "2 3 4", "1 1 0"));
    expect([[...K.rowPtr], [...K.colIdx], [...K.values]]).toEqual([
      [0, 2, 4],
      [0, 1, 0, 2],
      [0, 2, 3, 5],
    ]);
  });

  test("a vector may be an array, a row, or sparse", () => {
    const expected = Float64Array.of(1, 0, 3);
    expect(readVector(file("array real general", "3 1", "1", "0", "3"))).toEqual(expected);
    expect(readVector(file("coordinate real general", "1 3 2", "1 3 3", "1 1 1"))).toEqual(expected);
    expect(readVector("%%MatrixMarket vector coordinate real general\n3 2\n1 1\n3 3")).toEqual(expected);
  });

  test("gzip is read and written", () => {
    const x = Float64Array.from({ length: 30_000 }, (_, i) => Math.sin(i) * 10 ** ((i % 600) - 300));
    expect(readVector(gzipSync(writeVector(x)))).toEqual(x);
    expect(readVector(gunzipSync(writeVector(x, { gzip: true })))).toEqual(x);
  });

  test.each([
    [["2 2 1", "1 1 NaN"], /Line 3: .*finite/],
    [["2 2 1", "1 1 1e999"], /Line 3: .*finite/],
    [["2 2 1", "", "% note", "1.5 1 1"], /Line 5: The row index 1.5 is not a whole number/],
    [["2 2 1", "1 1 1 0"], /Line 3: Expected a row, a column and a value, but found 4/],
    [["2 2 1", "1 1-5"], /Line 3: "1-5" is not a number/],
    [["2 2", "1 1 1"], /Line 2: The size line must give rows, columns, entries/],
    [["1 1 2", "1 1 1e308", "1 1 1e308"], /Entry \(1, 1\).* is Infinity/],
  ])("refuses %j", (lines, message) => {
    expect(failure(() => readMatrix(file("coordinate real general", ...lines)))).toMatch(message);
  });
});
