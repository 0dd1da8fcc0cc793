export { componentVectors, judgeComponents, labelComponents, plantForest, projectOutRows } from "./components";
export * from "./penalty";
export * from "./rounding";
export * from "./signs";
export * from "./units";
export * from "./samples";
