import { isList, isRecord } from "../base/matrix.ts";
import type { Comparison, Trial } from "../compare/types.ts";

// The wording that the terminal table, the report and the playground share.

export interface Column {
  title: string;
  numeric: boolean;
  cells: string[];
}

const count = (value: number): string => value.toLocaleString("en-US");
const threeDigits = (value: number): string => (value >= 100 ? value.toFixed(0) : value.toFixed(value >= 10 ? 1 : 2));

export function time(seconds: number): string {
  return seconds < 1 ? `${threeDigits(1000 * seconds)} ms` : `${threeDigits(seconds)} s`;
}

function memory(bytes: number): string {
  return bytes < 2 ** 20 ? `${Math.ceil(bytes / 1024)} KiB` : `${threeDigits(bytes / 2 ** 20)} MiB`;
}

/** The label, with the swept value where there is one. */
export function titleOf({ label, value }: Trial, { sweep }: Pick<Comparison, "sweep">): string {
  return sweep ? `${label}, ${sweep.parameter} = ${value}` : label;
}

export function describeSubject({ system, tolerance, sweep, trials }: Comparison): string {
  const at = sweep?.over === "systems" ? ` at ${sweep.parameter} ${trials.at(-1)?.value}` : "";
  const entries = system.entries === undefined ? "matrix-free" : `${count(system.entries)} entries`;
  return `${count(system.unknowns)} unknowns${at}, ${entries}, tolerance ${tolerance.toExponential()}`;
}

function ranks({ trials, sweep }: Comparison): string[] {
  let rank = 0;
  return trials.map(({ value, converged }, index) => {
    if (sweep?.over === "systems" && value !== trials[index - 1]?.value) rank = 0;
    return converged ? String(++rank) : "–";
  });
}

export function columnsOf(comparison: Comparison): Column[] {
  const { trials, sweep } = comparison;
  const column = (title: string, cell: (trial: Trial) => string, numeric = true): Column => ({
    title,
    numeric,
    cells: trials.map(cell),
  });
  return [
    { title: "#", numeric: true, cells: ranks(comparison) },
    column("Candidate", ({ label }) => label, false),
    ...(sweep ? [column(sweep.parameter, ({ value }) => String(value))] : []),
    column("Total", ({ seconds }) => time(seconds.setup + seconds.solve)),
    column("Set-up", ({ seconds }) => time(seconds.setup)),
    column("Solve", ({ seconds, history }) => (history ? time(seconds.solve) : "")),
    column("Steps", ({ iterations, history }) => (history ? count(iterations) : "")),
    column("Residual", ({ residual }) => residual?.toExponential(1) ?? ""),
    column("Memory", ({ memoryBytes }) => (memoryBytes === undefined ? "" : memory(memoryBytes))),
    column("Outcome", ({ reason }) => reason, false),
  ];
}

const LONGEST_LIST = 16;

/** Options as JavaScript source. A matrix or a long list appears as a variable with the name of its option. */
function optionsSource(value: unknown, name = "options", indent = ""): string {
  if (isList(value)) {
    const short = value.length <= LONGEST_LIST && Array.from(value).every((entry) => typeof entry !== "object");
    return short ? JSON.stringify(Array.from(value)) : name;
  }
  if (!isRecord(value)) return JSON.stringify(value);
  if ("rows" in value || "isMatrix" in value) return name;
  const entries = Object.entries(value).filter(([, entry]) => entry !== undefined);
  if (entries.length === 1 && typeof value.type === "string") return JSON.stringify(value.type);
  const fields = entries.map(([key, entry]) => `${key}: ${optionsSource(entry, key, `${indent}  `)}`);
  const line = `{ ${fields.join(", ")} }`;
  if (indent.length + name.length + line.length <= 64 && !line.includes("\n")) return line;
  return `{\n${fields.map((field) => `${indent}  ${field},\n`).join("")}${indent}}`;
}

/** The call that repeats a trial. */
export function callSource({ plan = {} }: Trial): string {
  const { absoluteTolerance, stop, ...others } = plan;
  const unusual = { absoluteTolerance: absoluteTolerance || undefined, stop: stop === "true" ? undefined : stop };
  return `solve(K, b, ${optionsSource({ ...others, ...unusual })});`;
}
