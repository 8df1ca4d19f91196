import { KarushError } from '../core/errors.js';
import type { IterationEvent, NodeEvent, SolverEvent } from '../core/events.js';
import { Code } from '../core/status.js';
import { describe } from '../core/checks.js';
import type { Options } from '../options/settings.js';
import type { LazyConstraints } from './solution.js';

/** One iteration of a continuous algorithm. */
interface IterationProgress extends Pick<
  IterationEvent,
  'type' | 'iteration' | 'objective' | 'feasibilityError' | 'optimalityError'
> {
  /** The iterate, in the order of `model.variables`. It is yours to keep. */
  readonly x: Float64Array;
}

/** One node of an integer search. `incumbent` is the objective of the best integer point so far. */
type NodeProgress = Pick<NodeEvent, 'type' | 'nodes' | 'openNodes' | 'bound' | 'incumbent' | 'relativeGap'>;

export type Progress = (IterationProgress | NodeProgress) & {
  /** Ends the solve, which then returns the best point so far. */
  readonly stop: () => void;
};

/** How a caller follows a solve and stops it. */
export interface Hooks {
  /** Takes each line of the log, in place of `console.log`. `outlev` sets how many there are. */
  logger?: (line: string) => void;
  /** Called after each iteration or node. */
  onProgress?: (progress: Progress) => void;
  /** Aborting it ends the solve, which then returns the best point so far rather than throwing. */
  signal?: AbortSignal;
}

/** The limits of one solve of a compiled model. With `maxit: 1` it takes one Newton step, as the real-time iteration does. */
export interface Limits {
  maxit?: number;
  maxtime_real?: number;
}

/** Any of the controls that `docs/options.md` lists, and the caller's hooks. */
export interface SolveOptions extends Options, Hooks {}

/** For a model in formulas. */
export interface ModelSolveOptions extends SolveOptions {
  /** For constraints that are too many to state. It is called on this thread, and cannot wait. */
  lazyConstraints?: LazyConstraints;
}

export function optionError(message: string): KarushError {
  return new KarushError(Code.OptionError, message);
}

/** The hooks, checked, and the other fields. */
export function splitOptions<Given extends Hooks>(options: Given): [Hooks, Omit<Given, keyof Hooks>] {
  if (typeof options !== 'object' || options === null) {
    throw optionError(`The options must be an object, not ${describe(options)}.`);
  }
  const { logger, onProgress, signal, ...rest } = options;
  for (const [name, hook] of Object.entries({ logger, onProgress })) {
    if (hook !== undefined && typeof hook !== 'function') {
      throw optionError(`${name} must be a function, not ${describe(hook)}.`);
    }
  }
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw optionError(`signal must be an AbortSignal, such as controller.signal, not ${describe(signal)}.`);
  }
  return [{ logger, onProgress, signal }, rest];
}

export function progressOf(event: SolverEvent, stop: () => void): Progress | undefined {
  if (event.type === 'iteration') {
    const { type, iteration, objective, feasibilityError, optimalityError } = event;
    return { type, iteration, objective, feasibilityError, optimalityError, x: event.point().x.slice(), stop };
  }
  if (event.type !== 'node') return undefined;
  const { type, nodes, openNodes, bound, incumbent, relativeGap } = event;
  return { type, nodes, openNodes, bound, incumbent, relativeGap, stop };
}
