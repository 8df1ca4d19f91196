import { loadCompiledCode, loadForLarge } from '../autodiff/large-models.js';
import { modelError } from '../core/checks.js';
import { lazy } from '../core/lazy.js';
import { now, type Monitor } from '../core/monitor.js';
import type { Result as PlainResult } from '../core/result.js';
import { runAsync, type Task } from '../core/task.js';
import { explain } from '../diagnose/diagnose.js';
import type { Ranging } from '../diagnose/ranges.js';
import { asChosen } from '../formats/choices.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Taken } from '../modelling/draft.js';
import { GivenOptions } from '../options/given.js';
import { resolveSettings, type Options, type Settings } from '../options/settings.js';
import { History } from '../report/history.js';
import { createLog } from '../report/log.js';
import { rangingFor } from '../solve/ranges.js';
import { monitorFor } from '../solve/session.js';
import type { Subject } from '../solve/subject.js';
import { withMisses } from './misses.js';
import { progressOf, type Hooks, type Limits } from './options.js';
import { repeatedNames } from './repeated-names.js';
import { Result, type SolveRecord, type Views } from './result.js';
import type { Ending, LiveSubject, Source } from './source.js';

/** One solve from the caller's side: its limits and listeners, and the way from its end to a Result. */
export interface Run {
  readonly monitor: Monitor;
  /** `solved` is the subject with its lazy constraints, if the solve has added some. */
  finish(plain: PlainResult, solved?: Subject): Task<Result>;
}

/** A model compiled under its settings. Changes to the model reach it only through `refresh`. */
export class Plan {
  readonly settings: Settings;
  readonly snapshot: AlgebraicModel;
  readonly taken: Taken;
  subject!: LiveSubject;
  private ranging?: Ranging;
  private readonly revision: number;
  private readonly notes: string[];
  private readonly warnings: string[] = [];
  /** Charged to the first solve. */
  private compileSeconds: number;
  private monitor?: Monitor;
  /** A copy of the snapshot's bounds, which results share until one changes. */
  private frozen: AlgebraicModel | undefined;

  /** The model is taken as it is at the call, before anything is awaited. */
  static async of(source: Source, given: Options, isRepeated = false): Promise<Plan> {
    const plan = new Plan(source, given);
    await (isRepeated ? loadCompiledCode() : loadForLarge(plan.snapshot));
    return runAsync(plan.compile(isRepeated));
  }

  /** A plan for the model as it stands now. */
  anew(): Task<Plan> {
    return new Plan(this.source, this.given).compile(true);
  }

  private constructor(
    readonly source: Source,
    private readonly given: Options,
  ) {
    const began = now();
    if (source.draft.lower.length === 0) throw modelError('The model has no variables.');
    const chosen = new GivenOptions((text) => this.warnings.push(text)).addAll(given);
    const { relax, objno = 1 } = chosen.reading;
    if (objno !== 1) this.warnings.push('objno picks an objective as a file is read. Give it to readModel.');
    const { options, notes } = source.complete(chosen.controls());
    this.notes = notes;
    const settings = resolveSettings(options);
    // A user's own function may be undefined outside the bounds.
    const isGuarded = settings.honorbnds === 'initpt' && source.callsUserCode();
    this.settings = isGuarded ? { ...settings, honorbnds: 'always' } : settings;
    this.revision = source.draft.revision;
    this.taken = source.taken ?? source.draft.take();
    this.snapshot = asChosen(this.taken.model, { relax });
    this.warnings.push(...repeatedNames(this.snapshot.names));
    this.compileSeconds = now() - began;
  }

  private *compile(isRepeated: boolean): Task<Plan> {
    if (this.source.load) yield* this.source.load();
    const began = now();
    const count = (): void => void (this.monitor && this.monitor.counts.functionEvaluations++);
    this.subject = this.source.subjectOf(this.snapshot, this.settings, count, isRepeated);
    this.compileSeconds += now() - began;
    this.ranging = yield* rangingFor(this.subject);
    return this;
  }

  /** Whether the model has changed in more than its bounds, starts and parameters. */
  get isStale(): boolean {
    return this.source.draft.revision !== this.revision;
  }

  /** Takes in the model's present bounds and parameters. */
  refresh(): void {
    const { snapshot } = this;
    const { draft } = this.source;
    const variables = update(snapshot.lower, draft.lower) + update(snapshot.upper, draft.upper);
    if (variables + update(snapshot.rowLower, draft.rowLower) + update(snapshot.rowUpper, draft.rowUpper) > 0)
      this.frozen = undefined;
    if (update(snapshot.parameters, draft.parameters) > 0) this.subject.refreshParameters?.();
  }

  /** The limits of a solve that begins now, with nobody listening. */
  startClock({ maxit, maxtime_real = this.settings.maxtime_real }: Limits, signal?: AbortSignal): Monitor {
    const deadline = maxtime_real < Infinity ? (this.source.began ?? now()) + maxtime_real : Infinity;
    const monitor = monitorFor(this.settings, { deadline, maxit, stopRequested: () => signal?.aborted === true });
    monitor.times.compile = this.compileSeconds;
    this.compileSeconds = 0;
    return (this.monitor = monitor);
  }

  /** A result that needs no log, and whose diagnosis and history wait until they are asked for. */
  quietResult(plain: PlainResult, views: Views): Result {
    const record = this.record(views.history);
    const result = withMisses(plain, this.subject.problem, this.snapshot, this.taken);
    return new Result(result, views, this.warnings.slice(), record);
  }

  /** Starts the log of a solve whose clock runs. */
  begin({ logger = (line) => console.log(line), onProgress }: Hooks, clock: Monitor): Run {
    const { settings, subject, taken } = this;
    const history = new History();
    const warnings: string[] = [];
    let stopped = false;
    const stop = (): void => void (stopped = true);
    const monitor: Monitor = {
      ...clock,
      stopRequested: () => stopped || clock.stopRequested(),
      emit(event) {
        log.event(event);
        history.record(event);
        if (event.type === 'warning') warnings.push(event.text);
        const progress = onProgress && progressOf(event, stop);
        if (progress) onProgress(progress);
      },
    };
    const log = createLog(logger, settings, subject, monitor.counts);

    log.header();
    for (const text of this.warnings) monitor.emit?.({ type: 'warning', text });
    for (const text of this.notes) monitor.emit?.({ type: 'note', text });

    const own = this.record(() => history);
    function* finish(plain: PlainResult, solved: Subject = subject): Task<Result> {
      const record = solved === subject ? own : { ...own, snapshot: frozen(withOwnBounds(solved.model!)) };
      const { result: explained, diagnosis } = yield* explain(solved, plain, settings, monitor);
      const result = withMisses(explained, solved.problem, record.snapshot(), taken);
      const summarize: Ending['summarize'] = (changes) =>
        log.summary(
          { ...result, ...changes },
          changes?.code ? undefined : diagnosis,
          'result.value gives every value.',
        );
      if (own.source.onEnd) own.source.onEnd({ emit: monitor.emit!, summarize });
      else summarize();
      return new Result(result, diagnosis, warnings, record);
    }
    return { monitor, finish };
  }

  /** A result answers for the numbers it was solved with, whatever later solves do. */
  private record(history: () => History): SolveRecord {
    const { source, taken, settings, ranging, snapshot } = this;
    this.frozen ??= withOwnBounds(snapshot);
    return { source, taken, settings, ranging, history, snapshot: frozen(this.frozen) };
  }
}

function withOwnBounds(model: AlgebraicModel): AlgebraicModel {
  const { lower, upper, rowLower, rowUpper } = model;
  return {
    ...model,
    lower: lower.slice(),
    upper: upper.slice(),
    rowLower: rowLower.slice(),
    rowUpper: rowUpper.slice(),
  };
}

/** The model with its present parameters, put together when it is asked for. */
function frozen(model: AlgebraicModel): () => AlgebraicModel {
  const parameters = model.parameters.slice();
  return lazy(() => ({ ...model, parameters }));
}

/** Copies the numbers that differ, and counts them. */
function update(target: Float64Array, source: readonly number[]): number {
  let count = 0;
  for (let k = 0; k < target.length; k++) {
    if (target[k] === source[k]) continue;
    target[k] = source[k];
    count++;
  }
  return count;
}
