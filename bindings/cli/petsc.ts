import type { PetscSettings } from "../petsc/index.ts";
import { usageError, type Arguments, type Flags } from "./command.ts";

export const PETSC_FLAGS: Flags = {
  engine: { value: "wasm|petsc", help: "petsc hands the system to PETSc over MPI, for more than 4 GiB (default wasm)" },
  ranks: { value: "N", help: "How many MPI processes (default 1)" },
  launcher: { value: "COMMAND", help: `What starts them, as words or a JSON list (default "mpiexec -n {ranks}")` },
  python: { value: "PROGRAM", help: "A Python that has petsc4py" },
  "petsc-options": { value: "TEXT", help: "PETSc's own options, which override the translated ones" },
  "work-folder": { value: "FOLDER", help: "Where the temporary files go; every rank has to see it" },
  export: { value: "FOLDER", help: "Only write the files, the options and the command for a cluster job" },
};

/** No shell is involved: quotes keep a word together, and nothing else has a meaning. */
function wordsOf(command: string): string[] {
  if (!command.trimStart().startsWith("[")) {
    return (command.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) =>
      word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"),
    );
  }
  try {
    return JSON.parse(command);
  } catch (error) {
    throw usageError(`--launcher is not valid JSON: ${(error as Error).message}.`);
  }
}

/** The settings of the hand-over, or undefined if the system is solved here. */
export function petscSettings(args: Arguments): PetscSettings | undefined {
  if (args.choice("engine", ["wasm", "petsc"]) !== "petsc") {
    const stray = Object.keys(PETSC_FLAGS).find((flag) => flag !== "engine" && args.has(flag));
    if (stray) throw usageError(`--${stray} goes with --engine petsc.`);
    return undefined;
  }
  if (args.has("threads")) throw usageError("--threads has no counterpart in the hand-over to PETSc. Use --ranks.");
  if (args.has("export") && args.has("out")) throw usageError("--export solves nothing, so there is no x for --out.");
  return {
    ranks: args.number("ranks"),
    launcher: args.has("launcher") ? wordsOf(args.text("launcher")!) : undefined,
    python: args.text("python"),
    petscOptions: args.text("petsc-options"),
    folder: args.text("export") ?? args.text("work-folder"),
  };
}
