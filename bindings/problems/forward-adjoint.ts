import type { CsrMatrix } from "../base/matrix.ts";
import { between, integer, real, withDefault } from "../method/parameters.ts";
import { banded, identity, kronecker, saddlePoint, solvedByOnes, sum, tridiagonal } from "./algebra.ts";
import { Triplets, requireRoom } from "./assembly.ts";
import { defineProblem, type Problem } from "./definition.ts";
import { RandomStream, seed } from "./random.ts";

// Problems for the methods of Robertson and Lambers.

function withRandomSides(K: CsrMatrix, random: RandomStream): Problem {
  const side = (): Float64Array => Float64Array.from({ length: K.rows }, () => random.uniform());
  return { K, b: side(), adjoint: side() };
}

export const sprandPlusIdentity = defineProblem({
  name: "sprand-plus-identity",
  summary: "A random sparse matrix plus a multiple of I, with a forward and an adjoint right side",
  parameters: {
    size: withDefault(integer("Order", 1), 100),
    density: withDefault(between("Share of the entries that are drawn", 0, 1), 0.2),
    shift: withDefault(real("The multiple of I"), 4),
    seed,
  },
  generate({ size, density, shift, seed }) {
    requireRoom(size * size);
    const random = new RandomStream(seed);
    const F = new Triplets(size, size).addMatrix(identity(size, shift));
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        const [chance, value] = [random.uniform(), random.uniform()];
        if (chance < density) F.add(i, j, value);
      }
    }
    return withRandomSides(F.toCsr(), random);
  },
});

export const convectionDiffusionForwardAdjoint = defineProblem({
  name: "convection-diffusion-forward-adjoint",
  summary: "Centred convection-diffusion on a square, with a forward and an adjoint right side",
  parameters: {
    size: withDefault(integer("Inner grid points along a side", 1), 10),
    peclet: withDefault(real("Péclet number of a cell"), 0.5),
    seed,
  },
  generate({ size, peclet, seed }) {
    requireRoom(6 * size * size);
    const [T, I] = [tridiagonal(size, -1 - peclet, 2, -1 + peclet), identity(size)];
    return withRandomSides(sum(kronecker(I, T), kronecker(T, I)), new RandomStream(seed));
  },
});

export const separatedTridiagonal = defineProblem({
  name: "separated-tridiagonal",
  summary: "Tridiagonal A and C whose spectra lie more than 2‖B‖ apart, with b = K·1",
  parameters: { size: withDefault(integer("Number of constraints", 1), 50) },
  generate({ size }) {
    const difference = banded(1, 2, [
      [0, 1],
      [1, -1],
    ]);
    const [A, C] = [tridiagonal(2 * size, -1, 8, -1), tridiagonal(size, -0.1, 0.3, -0.1)];
    return solvedByOnes(saddlePoint(A, kronecker(identity(size), difference), C), A.rows);
  },
});
