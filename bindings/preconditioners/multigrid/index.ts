export const multigridPreconditioners = [] as const;
