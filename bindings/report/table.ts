import type { Comparison } from "../compare/types.ts";
import { callSource, columnsOf, describeSubject, titleOf } from "./cells.ts";

/** Control characters in a file name or label would steer the terminal. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");

function alignedLines(comparison: Comparison): string[] {
  const columns = columnsOf(comparison).map(({ title, numeric, cells }) => {
    const texts = [title, ...cells].map(printable);
    const width = Math.max(...texts.map((text) => text.length));
    return texts.map((text) => (numeric ? text.padStart(width) : text.padEnd(width)));
  });
  return columns[0].map((_, line) =>
    columns
      .map((column) => column[line])
      .join("  ")
      .trimEnd(),
  );
}

/** The ranking as plain text, with the winner's options. */
export function formatTable(comparison: Comparison): string {
  const { system, trials, winner, skipped } = comparison;
  // How a solve ended is in the table; an error needs its sentence.
  const errors = trials.filter(({ history, reason }) => !history && reason !== "time-limit");
  const paragraphs = [
    [`${system.name}: ${describeSubject(comparison)}`].map(printable),
    alignedLines(comparison),
    [...new Set(errors.map(({ label, message }) => printable(`${label}: ${message}`)))],
    skipped.length > 0 ? [`${skipped.length} more do not apply to this system.`] : [],
    winner ? [printable(`Fastest: ${titleOf(winner, comparison)}`), callSource(winner)] : ["No candidate converged."],
  ];
  return paragraphs.flatMap((lines) => (lines.length > 0 ? lines.join("\n") : [])).join("\n\n");
}
