import type { SolverEvent } from '../core/events.js';
import type { Result } from '../core/result.js';
import type { Task } from '../core/task.js';
import type { Refinement } from '../dynamics/refinement.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Draft, Taken } from '../modelling/draft.js';
import type { Transcript } from '../modelling/transcript.js';
import type { Options, Settings } from '../options/settings.js';
import type { TradeOffCurve } from '../report/report-data.js';
import type { Subject } from '../solve/subject.js';
import type { Replay } from './callback-replay.js';
import type { LazyConstraints } from './solution.js';

/** A subject that shares the bounds and parameters of the snapshot it was made from. */
export interface LiveSubject extends Subject {
  readonly refreshParameters?: () => void;
}

/** The log of a solve that has ended, for a caller who may go on with another. */
export interface Ending {
  emit(event: SolverEvent): void;
  summarize(changes?: Partial<Result>): void;
}

/** What solving needs of a model, whether its functions are formulas or callbacks. */
export interface Source {
  readonly draft: Draft;
  /** For one of a series of solves: the model to solve in place of the draft's, and when the time limit began. */
  readonly taken?: Taken;
  readonly began?: number;
  readonly lazyConstraints?: LazyConstraints;
  /** @internal The trade-off that the solve gives a point of. */
  readonly curve?: TradeOffCurve;
  /** @internal */
  readonly systems?: readonly Transcript[];
  /** @internal Present if `taken` has those systems on finer meshes. */
  readonly refinement?: Refinement;
  /** Takes over the end of the log. */
  readonly onEnd?: (ending: Ending) => void;
  /** Present if the functions may be asynchronous. Whatever calls them must then go through it. */
  readonly replay?: Replay;
  /** The user's options with the model's own choices added, and the log's lines about those. */
  complete(options: Options): { options: Options; notes: string[] };
  callsUserCode(): boolean;
  /** Fetches the code of `subjectOf`. */
  load?(): Task<unknown>;
  /** `onEvaluation` hears of evaluations that the subject makes on its own account. */
  subjectOf(snapshot: AlgebraicModel, settings: Settings, onEvaluation: () => void, isRepeated?: boolean): LiveSubject;
}
