import { multiply, transposed } from "../base/csr.ts";
import type { CsrMatrix } from "../base/matrix.ts";
import { RowWriter, Triplets } from "./assembly.ts";
import type { Problem } from "./definition.ts";

// The little algebra that generators need, on plain CSR matrices with sorted rows.

/** A matrix with constant diagonals, given as [offset, value] by ascending offset; 0 is the main diagonal. */
export function banded(rows: number, cols: number, diagonals: readonly (readonly [number, number])[]): CsrMatrix {
  const writer = new RowWriter(rows, cols, rows * diagonals.length);
  for (let i = 0; i < rows; i++) {
    for (const [offset, value] of diagonals) if (i + offset >= 0 && i + offset < cols) writer.put(i + offset, value);
    writer.endRow();
  }
  return writer.finish();
}

export function identity(size: number, factor: number = 1): CsrMatrix {
  return banded(size, size, [[0, factor]]);
}

export function tridiagonal(size: number, below: number, diagonal: number, above: number): CsrMatrix {
  return banded(
    size,
    size,
    [below, diagonal, above].map((value, k) => [k - 1, value]),
  );
}

/** X ⊗ Y */
export function kronecker(X: CsrMatrix, Y: CsrMatrix): CsrMatrix {
  const writer = new RowWriter(X.rows * Y.rows, X.cols * Y.cols, X.values.length * Y.values.length);
  for (let i = 0; i < X.rows; i++) {
    for (let j = 0; j < Y.rows; j++) {
      for (let k = X.rowPtr[i]; k < X.rowPtr[i + 1]; k++) {
        for (let l = Y.rowPtr[j]; l < Y.rowPtr[j + 1]; l++) {
          writer.put(X.colIdx[k] * Y.cols + Y.colIdx[l], X.values[k] * Y.values[l]);
        }
      }
      writer.endRow();
    }
  }
  return writer.finish();
}

/** X + factor · Y */
export function sum(X: CsrMatrix, Y: CsrMatrix, factor: number = 1): CsrMatrix {
  return new Triplets(X.rows, X.cols, X.values.length + Y.values.length)
    .addMatrix(X)
    .addMatrix(Y, 0, 0, factor)
    .toCsr();
}

/** factor times rows [top, bottom) and columns [left, right). */
export function submatrix(
  M: CsrMatrix,
  top: number,
  bottom: number,
  left: number,
  right: number,
  factor = 1,
): CsrMatrix {
  const { rowPtr, colIdx, values } = M;
  const writer = new RowWriter(bottom - top, right - left, rowPtr[bottom] - rowPtr[top]);
  for (let i = top; i < bottom; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      if (colIdx[k] >= left && colIdx[k] < right) writer.put(colIdx[k] - left, factor * values[k]);
    }
    writer.endRow();
  }
  return writer.finish();
}

/** [[A, Bᵀ], [B, −C]] */
export function saddlePoint(A: CsrMatrix, B: CsrMatrix, C?: CsrMatrix): CsrMatrix {
  const [n, size] = [A.rows, A.rows + B.rows];
  const K = new Triplets(size, size, A.values.length + 2 * B.values.length + (C?.values.length ?? 0));
  K.addMatrix(A).addMatrix(transposed(B), 0, n).addMatrix(B, n, 0);
  return (C ? K.addMatrix(C, n, n, -1) : K).toCsr();
}

/** The problem with b = K·(1, …, 1)ᵀ. A singular K has other solutions too, so none is given as exact. */
export function solvedByOnes(K: CsrMatrix, split: number, singular: boolean = false): Problem {
  const ones = new Float64Array(K.rows).fill(1);
  return { K, b: multiply(K, ones), split, ...(singular ? {} : { exact: ones }) };
}
