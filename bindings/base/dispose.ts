/** Engines without `using` lack the symbol, and compilers that lower it fall back on this one. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");
