import type { CsrMatrix } from "../base/matrix.ts";
import { choice, integer, positive, real, withDefault } from "../method/parameters.ts";
import { banded, identity, kronecker, saddlePoint, solvedByOnes, sum, tridiagonal } from "./algebra.ts";
import { Triplets, requireRoom } from "./assembly.ts";
import { defineProblem } from "./definition.ts";

/**
 * The difference scheme on p×p inner points of the unit square that most papers on splittings test with:
 *
 *     T = ν tridiag(−1, 2, −1)/h² + w tridiag(−1, 0, 1)/(2h),    F = tridiag(−1, 1, 0)/h,    h = 1/(p + 1)
 *     L = I⊗T + T⊗I,    A = diag(L, L),    Bᵀ = [I⊗F; F⊗I]
 */
function differenceBlocks(p: number, viscosity: number, wind: number): Record<"L" | "A" | "B", CsrMatrix> {
  requireRoom(18 * p * p);
  const [diffusion, convection] = [viscosity * (p + 1) ** 2, (wind * (p + 1)) / 2];
  const I = identity(p);
  const T = tridiagonal(p, -diffusion - convection, 2 * diffusion, -diffusion + convection);
  const Ft = tridiagonal(p, 0, p + 1, -(p + 1));
  const L = sum(kronecker(I, T), kronecker(T, I));
  const B = new Triplets(p * p, 2 * p * p).addMatrix(kronecker(I, Ft)).addMatrix(kronecker(Ft, I), 0, p * p);
  return { L, A: kronecker(identity(2), L), B: B.toCsr() };
}

const size = withDefault(integer("Inner grid points along a side", 2), 16);
const viscosity = withDefault(positive("ν"), 1);
const wind = real("Speed of the convection along both axes");

export const kronStokes = defineProblem({
  name: "kron-stokes",
  summary: "Stokes equations by upwind differences, with B of full rank and b = K·1",
  parameters: {
    size,
    viscosity,
    C: withDefault(
      choice('The block C; "laplacian" is a diagonal block of A', ["zero", "identity", "laplacian"]),
      "zero",
    ),
  },
  generate({ size, viscosity, C }) {
    const { L, A, B } = differenceBlocks(size, viscosity, 0);
    return solvedByOnes(saddlePoint(A, B, { zero: undefined, identity: identity(B.rows), laplacian: L }[C]), A.rows);
  },
});

export const kronConvectionDiffusion = defineProblem({
  name: "kron-convection-diffusion",
  summary: '"kron-stokes" with centred convection, so that A is not symmetric',
  parameters: { size, viscosity, wind: withDefault(wind, 1) },
  generate({ size, viscosity, wind }) {
    const { A, B } = differenceBlocks(size, viscosity, wind);
    return solvedByOnes(saddlePoint(A, B), A.rows);
  },
});

export const kronStokesSingular = defineProblem({
  name: "kron-stokes-singular",
  summary: '"kron-stokes" with two more constraints, the sums of each half of the others; singular',
  parameters: { size, viscosity, wind: withDefault(wind, 0) },
  generate({ size, viscosity, wind }) {
    const { A, B } = differenceBlocks(size, viscosity, wind);
    const { rows, cols, rowPtr, colIdx, values } = B;
    const redundant = new Triplets(rows + 2, cols, 2 * values.length).addMatrix(B);
    for (let i = 0; i < rows; i++) {
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++)
        redundant.add(rows + Number(i >= rows >> 1), colIdx[k], values[k]);
    }
    return solvedByOnes(saddlePoint(A, redundant.toCsr()), A.rows, true);
  },
});

/** A gains −h on the diagonals 1 and p² − 1 above the main one. */
export const kronTwoDiagonal = defineProblem({
  name: "kron-two-diagonal",
  summary: '"kron-stokes" with two more diagonals above that of A, f = 1 and g = 0',
  parameters: { size, viscosity },
  generate({ size, viscosity }) {
    const { A, B } = differenceBlocks(size, viscosity, 0);
    const n = A.rows;
    const diagonals = [1, size * size - 1].map((offset) => [offset, -1 / (size + 1)] as const);
    const K = saddlePoint(sum(A, banded(n, n, diagonals)), B);
    return { K, b: new Float64Array(K.rows).fill(1, 0, n), split: n };
  },
});
