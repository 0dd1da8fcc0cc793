export interface Complex {
  re: number;
  im: number;
}

const plus = (a: Complex, b: Complex, factor = 1): Complex => ({ re: a.re + factor * b.re, im: a.im + factor * b.im });
const times = (a: Complex, b: Complex): Complex => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });
const scaled = (factor: number, a: Complex): Complex => ({ re: factor * a.re, im: factor * a.im });
const conjugate = (a: Complex): Complex => ({ re: a.re, im: -a.im });
export const modulus = (a: Complex): number => Math.hypot(a.re, a.im);

function squareRoot(a: Complex): Complex {
  const [length, angle] = [Math.sqrt(modulus(a)), Math.atan2(a.im, a.re) / 2];
  return { re: length * Math.cos(angle), im: length * Math.sin(angle) };
}

const MAX_SWEEPS = 100;

/** The eigenvalue of the 2×2 block that ends in row `last` which is nearer to its last entry. */
function wilkinsonShift(H: Complex[][], last: number): Complex {
  const corner = H[last][last];
  const half = scaled(0.5, plus(H[last - 1][last - 1], corner, -1));
  const root = squareRoot(plus(times(half, half), times(H[last - 1][last], H[last][last - 1])));
  const [one, other] = [plus(half, root), plus(half, root, -1)];
  return plus(corner, modulus(one) < modulus(other) ? one : other);
}

/** On rows and columns first…last: H − shift·I = QR by plane rotations, then H ← RQ + shift·I. */
function sweep(H: Complex[][], first: number, last: number, shift: Complex): void {
  const rotate = (c: Complex, s: Complex, x: Complex, y: Complex): [Complex, Complex] => [
    plus(times(conjugate(c), x), times(conjugate(s), y)),
    plus(times(c, y), times(s, x), -1),
  ];
  const rotations: [Complex, Complex][] = [];
  for (let k = first; k <= last; k++) H[k][k] = plus(H[k][k], shift, -1);
  for (let k = first; k < last; k++) {
    const length = Math.hypot(modulus(H[k][k]), modulus(H[k + 1][k]));
    const [c, s] = [scaled(1 / length, H[k][k]), scaled(1 / length, H[k + 1][k])];
    for (let j = k; j <= last; j++) [H[k][j], H[k + 1][j]] = rotate(c, s, H[k][j], H[k + 1][j]);
    rotations.push([conjugate(c), conjugate(s)]);
  }
  for (let k = first; k < last; k++) {
    const [c, s] = rotations[k - first];
    for (let i = first; i <= k + 1; i++) [H[i][k], H[i][k + 1]] = rotate(c, s, H[i][k], H[i][k + 1]);
  }
  for (let k = first; k <= last; k++) H[k][k] = plus(H[k][k], shift);
}

/** The eigenvalues of a small real upper Hessenberg matrix, given by columns, by the QR method with complex shifts. */
export function hessenbergEigenvalues(columns: readonly (readonly number[])[]): Complex[] {
  const scale = Math.max(...columns.map((column) => Math.hypot(...column))) || 1;
  const H = columns.map((_, i) => columns.map((column) => ({ re: (column[i] ?? 0) / scale, im: 0 })));
  for (let last = H.length - 1; last > 0; last--) {
    for (let sweeps = 1; sweeps <= MAX_SWEEPS; sweeps++) {
      let first = last;
      while (first > 0 && modulus(H[first][first - 1]) > Number.EPSILON) first--;
      if (first === last) break;
      // An occasional odd shift breaks the cycles that symmetric spectra can cause.
      const nudge = sweeps % 10 === 0 ? modulus(H[last][last - 1]) : 0;
      sweep(H, first, last, plus(wilkinsonShift(H, last), { re: 0.6, im: 0.8 }, nudge));
    }
  }
  return H.map((row, k) => ({ re: scale * row[k].re, im: Math.abs(row[k].im) < 1e-12 ? 0 : scale * row[k].im }));
}
