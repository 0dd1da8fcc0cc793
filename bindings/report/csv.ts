import type { Comparison, Trial } from "../compare/types.ts";

type Cell = string | number | boolean | undefined;

function field(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // A spreadsheet would run text that starts like a formula, also in quotes.
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** One line for each trial, in RFC 4180 form. */
export function formatCsv({ system, sweep, trials }: Comparison): string {
  const columns: Record<string, (trial: Trial) => Cell> = {
    system: () => system.name,
    label: ({ label }) => label,
    ...(sweep && { parameter: () => sweep.parameter, value: ({ value }) => value }),
    converged: ({ converged }) => converged,
    reason: ({ reason }) => reason,
    setup_seconds: ({ seconds }) => seconds.setup,
    solve_seconds: ({ seconds }) => seconds.solve,
    iterations: ({ iterations }) => iterations,
    residual: ({ residual }) => residual,
    memory_bytes: ({ memoryBytes }) => memoryBytes,
    message: ({ message }) => message,
  };
  const lines = [Object.keys(columns), ...trials.map((trial) => Object.values(columns).map((cell) => cell(trial)))];
  return lines.map((line) => `${line.map(field).join(",")}\r\n`).join("");
}
