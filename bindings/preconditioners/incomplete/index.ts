export const incompletePreconditioners = [] as const;
