export const relaxationSplittings = [] as const;
