export { mergeNodes } from "./contraction";
export { beginDissection, dissectRegions, dissectTop, refineDissection } from "./dissection";
export {
  edgeCount,
  graphOf,
  moveDenseVerticesLast,
  offDiagonalCount,
  patternChecksum,
  vertexCount,
  withoutDenseVertices,
} from "./graph";
export { listLeaves, orderByDegree, orderLeaves } from "./leaves";
export { matchRows } from "./matching";
