export { invertPatches } from "./invert";
export { findRings, longestRow } from "./rings";
export { sweepPatches } from "./sweep";
