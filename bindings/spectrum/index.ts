export { ritzValues, spectralRadius } from "./arnoldi.ts";
export type { Complex } from "./hessenberg.ts";
export {
  extremeEigenvalues,
  largestEigenvalue,
  nonzeroEigenvalues,
  singularValues,
  twoNorm,
  type Interval,
  type LanczosOptions,
} from "./lanczos.ts";
