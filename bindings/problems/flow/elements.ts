// Mixed elements on rectangles, in the local coordinates (s, t) ∈ [−1, 1]².

/** Shape functions in one variable, with the Gauss rule that goes with them. */
interface LineBasis {
  values(s: number): number[];
  slopes(s: number): number[];
  gauss: [point: number, weight: number][];
}

const LINEAR: LineBasis = {
  values: (s) => [(1 - s) / 2, (1 + s) / 2],
  slopes: () => [-0.5, 0.5],
  gauss: [-1, 1].map((side) => [side / Math.sqrt(3), 1]),
};

const QUADRATIC: LineBasis = {
  values: (s) => [(s * (s - 1)) / 2, 1 - s * s, (s * (s + 1)) / 2],
  slopes: (s) => [s - 0.5, -2 * s, s + 0.5],
  gauss: [-1, 0, 1].map((side) => [side * Math.sqrt(0.6), side ? 5 / 9 : 8 / 9]),
};

/** All products, with the first factor running fastest. */
const products = (alongS: number[], alongT: number[]): number[] => alongT.flatMap((b) => alongS.map((a) => a * b));

export interface MixedElement {
  /** The cells that it spans each way, which is also the degree of its velocity. */
  span: 1 | 2;
  /** Whether it needs a penalty on pressure jumps. */
  stabilized: boolean;
  pressureValues(s: number, t: number): number[];
  /** The pressure unknowns of the element in column i and row j of the elements, with `across` of them in a row. */
  pressureNumbers(i: number, j: number, across: number): number[];
  pressureCount(across: number): number;
}

export const ELEMENTS = {
  "Q2-Q1": {
    span: 2,
    stabilized: false,
    pressureValues: (s, t) => products(LINEAR.values(s), LINEAR.values(t)),
    pressureNumbers: (i, j, across) => [0, 1, across + 1, across + 2].map((step) => j * (across + 1) + i + step),
    pressureCount: (across) => (across + 1) ** 2,
  },
  "Q2-P1": {
    span: 2,
    stabilized: false,
    pressureValues: (s, t) => [1, s, t],
    pressureNumbers: (i, j, across) => [0, 1, 2].map((k) => 3 * (j * across + i) + k),
    pressureCount: (across) => 3 * across ** 2,
  },
  "Q1-P0": {
    span: 1,
    stabilized: true,
    pressureValues: () => [1],
    // The four cells of each 2×2 block are numbered together, anticlockwise from the lower left.
    pressureNumbers: (i, j, across) => [4 * ((j >> 1) * (across / 2) + (i >> 1)) + (j % 2 ? 3 - (i % 2) : i % 2)],
    pressureCount: (across) => across ** 2,
  },
} satisfies Record<string, MixedElement>;

/** The velocity basis φ, its local derivatives and the pressure basis χ at one point of the Gauss rule. */
export interface GaussPoint {
  weight: number;
  phi: number[];
  slopes: [alongS: number[], alongT: number[]];
  chi: number[];
}

export function gaussPoints({ span, pressureValues }: MixedElement): GaussPoint[] {
  const { values, slopes, gauss } = span === 1 ? LINEAR : QUADRATIC;
  return gauss.flatMap(([t, weightT]) =>
    gauss.map(([s, weightS]): GaussPoint => ({
      weight: weightS * weightT,
      phi: products(values(s), values(t)),
      slopes: [products(slopes(s), values(t)), products(values(s), slopes(t))],
      chi: pressureValues(s, t),
    })),
  );
}
