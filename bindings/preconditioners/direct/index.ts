export const directPreconditioners = [] as const;
export const directMethods = [] as const;
