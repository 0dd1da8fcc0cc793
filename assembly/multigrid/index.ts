export * from "./aggregate";
export * from "./coarsest";
export * from "./cycle";
export * from "./galerkin";
export * from "./nodes";
export * from "./prolongator";
export * from "./segments";
export * from "./placement";
