export * from "./arithmetic";
export { allocateCsr, copyCsr } from "./csr";
export * from "./entry";
export { equilibrateCsr } from "./equilibrate";
export * from "./measure";
export * from "./rearrange";
export * from "./by-rows";
export * from "./copies";
export * from "./placed";
