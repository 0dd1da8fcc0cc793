// The module that the TypeScript engine drives. Its exports are internal and may change with any release.

export * from "./sliced";
export * from "./sparse";
export * from "./vectors";
export * from "./structure";
