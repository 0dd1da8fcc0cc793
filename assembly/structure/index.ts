export { componentVectors, judgeComponents, labelComponents, projectOutRows } from "./components";
export * from "./penalty";
export * from "./rounding";
export * from "./signs";
export * from "./units";
export * from "./samples";
