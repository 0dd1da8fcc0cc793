export { allocateArrowheads, countArrowheads, fillArrowheads } from "./arrowheads";
export { beginFactorization, eliminateSubtrees, eliminateTop, planFactorization, updateTop } from "./eliminate";
export { delayedPivots, extendFactors, extendWorkspaces, pinnedPivots, trimFactors } from "./factorization";
export { assemblyTree } from "./fronts";
export * from "./scaling";
export { factorBytes, factorFlops, temporaryBytes } from "./schedule";
export { prepareSubstitution, substituteBackward, substituteForward } from "./substitute";
export { looksSymmetric, symmetrizeScaling } from "./symmetry";
export { eliminationTree, treeFlops } from "./tree";
