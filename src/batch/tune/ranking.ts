import { asKarushError } from '../../core/errors.js';
import { Code } from '../../core/status.js';
import type { Options } from '../../options/settings.js';

/** One solve of one model under one setting. */
export interface Run {
  readonly code: Code;
  /** Signed so that lower is better. */
  readonly cost: number;
  readonly seconds: number;
  readonly iterations: number;
  /** The same for two runs that took the very same steps. */
  readonly trace: string;
}

export interface Trial {
  /** What the setting changes; nothing for the defaults. */
  readonly changes: Options;
  /** By model. They end at the first that is not optimal. */
  readonly runs: readonly Run[];
}

export interface Placing extends Trial {
  /** A setting can win only if it is "solved". */
  readonly verdict: 'solved' | 'worse objective' | 'too slow' | 'failed';
  readonly seconds: number;
}

/** Objectives closer than this, relatively, are the same. */
const SAME_OBJECTIVE = 1e-5;
/** Each changed control must save this share of the time, or it may be no more than noise. */
const LEAST_SAVING = 0.05;
const VERDICTS: readonly Placing['verdict'][] = ['solved', 'worse objective', 'too slow', 'failed'];

/**
 * Best first. No setting may do worse than the defaults, which are the first trial, on any model. Of those that pass,
 * the ones that reach the best objective on the most models compete on time.
 */
export function rank(trials: readonly Trial[], modelCount: number): Placing[] {
  const isSolved = ({ runs }: Trial): boolean => runs.length === modelCount && runs.every(isOptimal);
  const defaults = trials[0].runs;
  const sound = trials.filter((trial) => isSolved(trial) && trial.runs.every((run, k) => !isWorse(run, defaults[k])));
  const bestCount = (trial: Trial): number =>
    trial.runs.filter((run, k) => sound.every((other) => !isWorse(run, other.runs[k]))).length;
  const mostBest = Math.max(...sound.map(bestCount));

  const verdictOf = (trial: Trial): Placing['verdict'] => {
    if (isSolved(trial)) return sound.includes(trial) && bestCount(trial) === mostBest ? 'solved' : 'worse objective';
    return trial.runs.every((run) => isOptimal(run) || isTimedOut(run)) ? 'too slow' : 'failed';
  };
  const placings = trials.map((trial) => ({ ...trial, verdict: verdictOf(trial), seconds: timeOf(trial, trials) }));
  const score = ({ seconds, changes }: Placing): number => seconds / (1 - LEAST_SAVING) ** Object.keys(changes).length;
  return placings.sort((a, b) => VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict) || score(a) - score(b));
}

/** Runs that took the same steps are measurements of one time, and the least of them has the least noise. */
function timeOf({ runs }: Trial, trials: readonly Trial[]): number {
  const timings = (run: Run, k: number): number[] =>
    trials.flatMap((other) => (other.runs[k]?.trace === run.trace ? other.runs[k].seconds : []));
  return runs.reduce((sum, run, k) => sum + Math.min(...timings(run, k)), 0);
}

export function failedRun(error: unknown): Run {
  return { code: asKarushError(error).code, cost: NaN, seconds: 0, iterations: 0, trace: '' };
}

export function isOptimal(run: Run): boolean {
  return run.code === Code.Optimal;
}

function isTimedOut({ code }: Run): boolean {
  return code === Code.TimeLimit || code === Code.TimeLimitFeasible || code === Code.UserStop;
}

function isWorse(run: Run, other: Run | undefined): boolean {
  if (!other || !isOptimal(other)) return false;
  return run.cost > other.cost + SAME_OBJECTIVE * Math.max(1, Math.abs(other.cost));
}
