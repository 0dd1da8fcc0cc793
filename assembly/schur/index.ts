export * from "./diagonal";
