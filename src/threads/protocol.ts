import { type Monitor, now } from '../core/monitor.js';
import type { Problem, Start } from '../core/problem.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { hasDisjunctions } from '../graph/disjunctions.js';
import type { Settings } from '../options/settings.js';
import type { Mailboxes } from './mailbox.js';

/** A solve that is to leave this thread. */
export interface Job {
  readonly problem: Problem;
  readonly model: AlgebraicModel;
  readonly start: Start;
  readonly settings: Settings;
  readonly monitor: Monitor;
}

export function isSearch({ problem, model, settings }: Job): boolean {
  return problem.integer.includes(1) || hasDisjunctions(model) || settings.global === 'yes';
}

/** What comes with every request to a worker. */
export interface Link {
  /** A flag in shared memory or, on a page that has none, a port that is sent one message. */
  readonly stop: Int32Array | MessagePort;
  /** In a browser, where the page's bundler put the LP solver. */
  readonly highsUrl?: string;
  /** Changes with the solve or batch that the thread serves. Keys are unique only within one. */
  readonly loan: number;
}

/** What a worker is told of the caller's monitor. */
export interface Limits {
  /** On the wall clock, as threads do not share the clock of `now`. */
  readonly deadline: number;
  readonly maxEvaluations: number;
  readonly reportsEvents: boolean;
}

export interface SolveRequest extends Limits {
  readonly model: AlgebraicModel;
  /** Requests with the same key have the same model and settings, which a worker then prepares only once. */
  readonly key?: number;
  /** Several race in turn. */
  readonly field: readonly Settings[];
  readonly start: Start;
  /** No other thread works on this solve. */
  readonly isAlone?: boolean;
  /** Other threads run other algorithms on the same model. */
  readonly isRace?: boolean;
  /** For one of several threads that share a search. */
  readonly seat?: { readonly mailboxes: Mailboxes; readonly rank: number };
}

/** The wall clock less the clock of `now`, in seconds. */
export function clockOffset(): number {
  return Date.now() / 1000 - now();
}
