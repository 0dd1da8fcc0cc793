import { listProblems } from "../problems/index.ts";
import type { Arguments, Flags } from "./command.ts";

// The parameters of the generated problems, as flags.

const PROBLEMS = listProblems();
const PARAMETERS = [...new Set(PROBLEMS.flatMap(({ parameters }) => parameters.map(({ name }) => name)))];

export const flagOf = (parameter: string): string =>
  parameter.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

export function parameterFlags(): Flags {
  const flags = PARAMETERS.map((name) => {
    const takers = PROBLEMS.filter(({ parameters }) => parameters.some((row) => row.name === name));
    const help = takers.length === PROBLEMS.length ? "every problem" : takers.map((problem) => problem.name).join(", ");
    return [flagOf(name), { value: "VALUE", help: `For ${help}` }];
  });
  return Object.fromEntries(flags);
}

export function typedValue(text: string): boolean | number | string {
  if (text === "true" || text === "false") return text === "true";
  return text !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}

export function givenParameters(args: Arguments): Record<string, unknown> {
  return Object.fromEntries(
    PARAMETERS.filter((name) => args.has(flagOf(name))).map((name) => [name, typedValue(args.text(flagOf(name))!)]),
  );
}
