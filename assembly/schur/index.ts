export * from "./diagonal";
export * from "./product";
