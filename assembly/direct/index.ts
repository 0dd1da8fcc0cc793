export * from "./column-lu";
