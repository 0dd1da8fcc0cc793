export const shiftSplittings = [] as const;
