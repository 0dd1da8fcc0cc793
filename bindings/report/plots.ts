import type { Comparison, Trial } from "../compare/types.ts";
import { titleOf } from "./cells.ts";

export type Measure = "steps" | "time";

export interface Series {
  label: string;
  points: { x: number; y: number }[];
}

export interface Axis {
  title: string;
  logarithmic?: boolean;
  /** Names for the positions 0, 1, 2, … */
  names?: string[];
}

/** A chart as plain data. */
export interface Plot {
  x: Axis;
  y: Axis;
  series: Series[];
  /** Lone points, without lines or a legend. */
  scatter?: boolean;
}

const MOST_POINTS = 400;
/** More curves than this cannot be told apart. */
export const MOST_CURVES = 10;

/** The fastest trials on the system that the report shows. */
export function leadingTrials({ trials, sweep }: Comparison): Trial[] {
  const shown = sweep?.over === "systems" ? trials.filter(({ value }) => value === trials.at(-1)?.value) : trials;
  return shown.filter(({ history }) => history);
}

/** Residuals against steps, or against the given times. */
export function residualPlot(curves: Pick<Trial, "label" | "history" | "times">[], against: Measure = "steps"): Plot {
  const series = curves.map(({ label, history = [], times = [] }) => {
    const stride = Math.ceil(history.length / MOST_POINTS);
    // A logarithmic axis has no place for an exact zero.
    const points = history
      .map((y, step) => ({ x: against === "steps" ? step : 1000 * times[step], y: Math.max(y, 1e-16) }))
      .filter((_, step) => step % stride === 0 || step === history.length - 1);
    return { label, points };
  });
  const x = { title: against === "steps" ? "Steps" : "Milliseconds, set-up included" };
  return { x, y: { title: "Relative residual", logarithmic: true }, series };
}

export function convergencePlot(comparison: Comparison, against: Measure): Plot {
  const shown = leadingTrials(comparison).slice(0, MOST_CURVES);
  return residualPlot(
    shown.map((trial) => ({ ...trial, label: titleOf(trial, comparison) })),
    against,
  );
}

export function spectrumPlot({ label, spectrum = [] }: Trial): Plot {
  const points = spectrum.map(({ re, im }) => ({ x: re, y: im }));
  return { x: { title: "Re" }, y: { title: "Im" }, series: [{ label, points }], scatter: true };
}

/** Steps or time against the swept value, for the trials that converged. */
export function sweepPlot(comparison: Comparison, measure: Measure): Plot {
  const { trials, sweep } = comparison;
  const values = [...new Set(trials.map(({ value }) => value))];
  const numeric = values.every((value) => typeof value === "number");
  const wide = numeric && Math.min(...values) > 0 && Math.max(...values) >= 30 * Math.min(...values);
  // The last system of a sweep decides which candidates are shown.
  const ranked = sweep?.over === "systems" ? [...leadingTrials(comparison), ...trials] : trials;
  const labels = [...new Set(ranked.filter(({ converged }) => converged).map(({ label }) => label))];
  const series = labels.slice(0, MOST_CURVES).map((label) => ({
    label,
    points: trials
      .filter((trial) => trial.label === label && trial.converged)
      .map(({ value, iterations, seconds }) => ({
        x: numeric ? Number(value) : values.indexOf(value),
        y: measure === "steps" ? iterations : 1000 * (seconds.setup + seconds.solve),
      }))
      .sort((a, b) => a.x - b.x),
  }));
  const x = { title: sweep?.parameter ?? "", logarithmic: wide, names: numeric ? undefined : values.map(String) };
  return { x, y: { title: measure === "steps" ? "Steps" : "Milliseconds" }, series };
}
