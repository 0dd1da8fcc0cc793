export { incompleteCholesky } from "./cholesky";
export { thresholdCholesky } from "./cholesky-threshold";
export { applyRotations, incompleteGivens } from "./givens";
export { fillLevels } from "./levels";
export { incompleteLu } from "./lu";
export { thresholdLu } from "./lu-threshold";
export { incompleteForward } from "./forward";
export { incompleteGramSchmidt } from "./gram-schmidt";
