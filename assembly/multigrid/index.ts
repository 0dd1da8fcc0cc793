export * from "./aggregate";
export * from "./coarsest";
export * from "./cycle";
export * from "./galerkin";
export * from "./nodes";
export * from "./prolongator";
export { allocateStrength, findStrength } from "./strength";
export * from "./placement";
