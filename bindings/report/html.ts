import type { Comparison } from "../compare/types.ts";
import { callSource, describeSubject, time, titleOf } from "./cells.ts";
import { TEXT as SCRIPT } from "./generated/page.ts";
import { TEXT as STYLE } from "./generated/style.ts";
import { Markup, markup, rankingTable, reasons } from "./markup.ts";
import { MOST_CURVES, convergencePlot, leadingTrials, spectrumPlot, sweepPlot } from "./plots.ts";
import type { Measure, Plot } from "./plots.ts";

const MOST_SPECTRA = 12;
const SHADES = 4;

function chart(name: string, plot: Plot): Markup {
  const short = (_: string, value: unknown) => (typeof value === "number" ? Number(value.toPrecision(6)) : value);
  const data = JSON.stringify(plot, short);
  const classes = plot.series.length > 5 ? "chart crowded" : "chart";
  return markup`<div class="${classes}"><canvas role="img" aria-label="${name}" data-plot="${data}"></canvas></div>`;
}

function chartPair(titles: Record<Measure, string>, plotOf: (measure: Measure) => Plot): Markup {
  const sections = (["steps", "time"] as const).map(
    (measure) => markup`<section><h2>${titles[measure]}</h2>${chart(titles[measure], plotOf(measure))}</section>`,
  );
  return markup`<div class="pair">${sections}</div>`;
}

function sweepSection(comparison: Comparison): Markup | undefined {
  const parameter = comparison.sweep?.parameter;
  if (parameter === undefined) return undefined;
  const titles = { steps: `Steps against ${parameter}`, time: `Time against ${parameter}` };
  return chartPair(titles, (measure) => sweepPlot(comparison, measure));
}

function convergenceSection(comparison: Comparison): Markup | undefined {
  const curves = leadingTrials(comparison).length;
  if (curves === 0) return undefined;
  const which = curves > MOST_CURVES ? `, for the best ${MOST_CURVES}` : "";
  const titles = { steps: `Convergence against steps${which}`, time: `Convergence against time${which}` };
  return chartPair(titles, (against) => convergencePlot(comparison, against));
}

function winnerSection(comparison: Comparison): Markup {
  const { winner } = comparison;
  if (!winner) return markup`<section><h2>No candidate converged</h2><p>The ranking gives the reasons.</p></section>`;
  const { seconds, iterations } = winner;
  return markup`<section><h2>Fastest: ${titleOf(winner, comparison)}</h2>
    <p class="quiet">${time(seconds.setup + seconds.solve)} and ${iterations} ${iterations === 1 ? "step" : "steps"}.
    This call repeats the run; a click selects it.</p>
    <pre tabindex="0">${callSource(winner)}</pre></section>`;
}

function patternSection({ system: { pattern, unknowns } }: Comparison): Markup | undefined {
  if (!pattern?.length) return undefined;
  const most = Math.max(...pattern.map((line) => Math.max(...line)));
  const outlines = Array<string>(SHADES + 1).fill("");
  for (const [i, line] of pattern.entries()) {
    for (const [j, count] of line.entries()) {
      if (count > 0) outlines[Math.ceil(SHADES * Math.sqrt(count / most))] += `M${j} ${i}h1v1h-1z`;
    }
  }
  const paths = outlines.map(
    (outline, shade) => markup`<path opacity="${0.2 + (0.8 * shade) / SHADES}" d="${outline}"/>`,
  );
  const side = Math.round(unknowns / pattern.length);
  return markup`<section><h2>Sparsity pattern</h2>
    <svg class="pattern" role="img" aria-label="Sparsity pattern" viewBox="0 0 ${pattern.length} ${pattern.length}"
      shape-rendering="crispEdges">${paths}</svg>
    <p class="quiet">${side > 1 && `A cell covers about ${side} × ${side} positions; darker cells hold more.`}</p>
    </section>`;
}

function spectrumSection(comparison: Comparison): Markup | false {
  const figures = leadingTrials(comparison)
    .filter(({ spectrum }) => spectrum?.length)
    .slice(0, MOST_SPECTRA)
    .map((trial) => {
      const title = titleOf(trial, comparison);
      const plot = chart(`Spectrum of ${title}`, spectrumPlot(trial));
      return markup`<figure><figcaption>${title}</figcaption>${plot}</figure>`;
    });
  return (
    figures.length > 0 &&
    markup`<section><h2>Spectrum of the preconditioned matrix</h2>
      <p class="quiet">Ritz values of P⁻¹K; the outermost are the most accurate. Tight clusters away from zero mean few
      steps; the zero of a singular K does no harm.</p><div class="multiples">${figures}</div></section>`
  );
}

/** One HTML page that needs no other file and no network. */
export function formatHtml(comparison: Comparison): string {
  const { system, trials, skipped } = comparison;
  const failures = trials
    .filter(({ converged }) => !converged)
    .map((trial) => ({ label: titleOf(trial, comparison), why: trial.message }));
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Solvers compared on ${system.name}</title>
<link rel="icon" href="data:,"><style>${new Markup(STYLE)}</style></head>
<body><main>
<header><h1>Solvers compared on ${system.name}</h1><p class="quiet">${describeSubject(comparison)}</p></header>
<div class="pair">${winnerSection(comparison)}${patternSection(comparison)}</div>
${sweepSection(comparison)}
${convergenceSection(comparison)}
<section><h2>Ranking</h2>${rankingTable(comparison)}
${reasons("Why candidates failed", failures)}${reasons("What does not apply", skipped)}</section>
${spectrumSection(comparison)}
</main><script>${new Markup(SCRIPT)}</script></body></html>
`.source;
}
