export { multiAxpy, multiDot } from "./basis";
export * from "./combine";
export { dotVectors, findEntry, findNonFinite, largestEntry, scaledNorm, sumEntries } from "./reduce";
export * from "./fused";
export { randomEntries } from "./random";
export * from "./singles";
