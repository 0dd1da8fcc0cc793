export const blockPreconditioners = [] as const;
