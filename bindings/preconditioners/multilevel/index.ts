export const multilevelPreconditioners = [] as const;
