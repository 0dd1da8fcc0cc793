export { beginFactorization, eliminateSubtrees, eliminateTop, planFactorization, updateTop } from "./eliminate";
export { delayedPivots, extendFactors, extendWorkspaces, pinnedPivots, trimFactors } from "./factorization";
export { assemblyTree } from "./fronts";
export { allocateLower, countLower, fillLower } from "./lower";
export * from "./scaling";
export { factorBytes, factorFlops, temporaryBytes } from "./schedule";
export { prepareSubstitution, substituteBackward, substituteForward } from "./substitute";
export { symmetrizeScaling } from "./symmetry";
export { eliminationTree, treeFlops } from "./tree";
