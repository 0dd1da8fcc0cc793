import { multiply } from "../base/csr.ts";
import { between, choice, integer, withDefault } from "../method/parameters.ts";
import { identity, kronecker, sum, tridiagonal } from "./algebra.ts";
import { requireRoom } from "./assembly.ts";
import { defineProblem } from "./definition.ts";

/**
 * The five-point scheme on N×N vertices with Neumann boundaries, after Kaasschieter: K = D⊗T + T⊗D, where T is
 * tridiag(−1, 2, −1) with ones in its corners. The constant is its null vector, and x + y − 1 the solution of least norm.
 */
export const neumannLaplace2d = defineProblem({
  name: "neumann-laplace-2d",
  summary: "Laplace equation with Neumann boundaries: singular, and inconsistent unless delta is 0",
  parameters: {
    size: withDefault(integer("Vertices along a side", 2), 30),
    weights: withDefault(choice('D: "box" halves the boundary cells', ["box", "unit"]), "box"),
    delta: withDefault(between("The share of ‖b‖ that lies in the null space", 0, 0.99), 0),
  },
  generate({ size, weights, delta }) {
    requireRoom(6 * size * size);
    const [T, D] = [tridiagonal(size, -1, 2, -1), identity(size)];
    T.values[0] = T.values[T.values.length - 1] = 1;
    if (weights === "box") D.values[0] = D.values[size - 1] = 0.5;
    const K = sum(kronecker(D, T), kronecker(T, D));
    const plane = Float64Array.from({ length: K.rows }, (_, v) => ((v % size) + Math.floor(v / size)) / (size - 1) - 1);
    const b = multiply(K, plane);
    const squares = b.reduce((total, entry) => total + entry * entry, 0);
    const constant = delta * Math.sqrt(squares / (K.rows * (1 - delta * delta)));
    return { K, b: b.map((entry) => entry + constant) };
  },
});
