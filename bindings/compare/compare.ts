import { describeValue } from "../base/errors.ts";
import * as declare from "../method/parameters.ts";
import { invalidOption, readSettings, withDefault } from "../method/parameters.ts";
import type { Options, Progress } from "../solver/options.ts";
import type { SystemInput } from "../solver/problem.ts";
import { readInner } from "../solver/read-options.ts";
import { defaultCandidates, readCandidate, withParameter, type Entrant } from "./candidates.ts";
import { examine, type Subject } from "./subject.ts";
import { estimateSpectrum, measure, totalSeconds } from "./trial.ts";
import type { Candidate, CompareOptions, ComparedSystem, Comparison, SweepValue, Trial } from "./types.ts";

const LONGEST_SECONDS = 60;
/** In the default list, a candidate may take this many times as long as the fastest so far, or one second. */
const PATIENCE = 10;

function readCompareOptions(options: unknown) {
  const isValue = (value: unknown): boolean => ["number", "string", "boolean"].includes(typeof value);
  const fields = {
    tolerance: withDefault(declare.nonNegative("Relative residual"), 1e-8),
    maxIterations: withDefault(declare.integer("Most steps", 0), 1000),
    timeLimit: declare.nonNegative("Seconds"),
    spectrum: withDefault(declare.integer("Arnoldi steps", 0, 1000), 40),
    sweep: declare.parameter<CompareOptions["sweep"]>("Sweep", "{ parameter: a name, values: a list }", (sweep) => {
      const { parameter, values } = Object(sweep);
      return typeof parameter === "string" && Array.isArray(values) && values.length > 0 && values.every(isValue);
    }),
    onProgress: declare.parameter<CompareOptions["onProgress"]>("Callback", "a function", (f) => f instanceof Function),
  };
  return readSettings(fields, options, "options", readInner);
}

function byRank(a: Trial, b: Trial): number {
  if (a.converged !== b.converged) return a.converged ? -1 : 1;
  const score = (trial: Trial): number =>
    trial.converged ? totalSeconds(trial) : (trial.residual ?? Number.MAX_VALUE);
  return score(a) - score(b);
}

/** Runs the trials of one comparison, one system at a time. */
class Contest {
  readonly skipped: Comparison["skipped"] = [];
  private readonly settings: ReturnType<typeof readCompareOptions>;
  private readonly open: boolean;
  private begun = 0;

  /** In an `open` contest everything is tried, and what does not apply is not held against it. */
  constructor(settings: Contest["settings"], open: boolean) {
    this.settings = settings;
    this.open = open;
  }

  rank(subject: Subject, entrants: (Entrant & Pick<Trial, "value">)[], trials: number): Trial[] {
    const { tolerance, maxIterations, spectrum, onProgress } = this.settings;
    const { split, nullSpace } = subject;
    const ranked: Trial[] = [];
    let limit = LONGEST_SECONDS;
    for (const { label, value, options } of entrants) {
      const progress = { label, trial: ++this.begun, trials };
      onProgress?.(progress);
      const timeLimit = this.settings.timeLimit ?? limit;
      const complete = { split, nullSpace, tolerance, maxIterations, timeLimit, ...options } as Options;
      const onStep = onProgress && ((step: Progress) => onProgress({ ...progress, step }));
      const trial: Trial = { label, ...(value !== undefined && { value }), ...measure(subject, complete, onStep) };

      if (this.open && ["not-applicable", "invalid-option"].includes(trial.reason)) {
        if (!this.skipped.some((entry) => entry.label === label)) this.skipped.push({ label, why: trial.message });
        continue;
      }
      if (this.open && trial.converged) limit = Math.min(limit, Math.max(1, PATIENCE * totalSeconds(trial)));
      if (spectrum > 0 && trial.plan && trial.reason !== "time-limit") {
        trial.spectrum = estimateSpectrum(subject, trial.plan, spectrum, timeLimit);
      }
      ranked.push(trial);
    }
    return ranked.sort(byRank);
  }
}

/**
 * Solves one system with each candidate, or with every method that applies, and ranks them. A candidate that fails or
 * runs out of time is recorded, and the others go on. `saddlepoint/report` turns the outcome into tables and charts.
 */
export function compare<Value extends SweepValue = number>(
  system: ComparedSystem | SystemInput | ((value: Value) => ComparedSystem),
  candidates?: readonly Candidate[],
  options: CompareOptions = {},
): Comparison {
  const settings = readCompareOptions(options);
  const { sweep, tolerance } = settings;
  if (candidates !== undefined && !(Array.isArray(candidates) && candidates.length > 0)) {
    throw invalidOption(
      `candidates must be a list of at least one, or undefined for all, not ${describeValue(candidates)}.`,
    );
  }
  const overSystems = typeof system === "function";
  if (overSystems && !sweep) throw invalidOption("A function that makes the systems needs options.sweep.");
  if (sweep && !overSystems && !candidates)
    throw invalidOption(`Name the candidates whose ${sweep.parameter} is swept.`);

  const named = candidates?.map(readCandidate);
  const contest = new Contest(settings, !named);
  const rounds = overSystems ? sweep!.values : [undefined];
  const rankings = rounds.map((value) => {
    const subject = examine(overSystems ? system(value as Value) : system);
    const entrants = (named ?? defaultCandidates(subject)).flatMap((entrant) =>
      sweep && !overSystems
        ? sweep.values.map((value) => ({ ...withParameter(entrant, sweep.parameter, value), value }))
        : [{ ...entrant, value }],
    );
    return { summary: subject.summary, trials: contest.rank(subject, entrants, rounds.length * entrants.length) };
  });

  const last = rankings.at(-1)!;
  return {
    system: last.summary,
    tolerance,
    sweep: sweep && { parameter: sweep.parameter, over: overSystems ? "systems" : "options" },
    trials: rankings.flatMap(({ trials }) => trials),
    winner: last.trials.find(({ converged }) => converged),
    skipped: contest.skipped,
  };
}
