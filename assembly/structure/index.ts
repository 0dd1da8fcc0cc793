export * from "./signs";
