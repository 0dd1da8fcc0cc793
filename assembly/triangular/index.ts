export * from "./substitution";
export * from "./sweep";
