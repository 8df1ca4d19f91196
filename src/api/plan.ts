import { loadForLarge } from '../autodiff/large-models.js';
import { modelError } from '../core/checks.js';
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
import { monitorFor, type Subject } from '../solve/session.js';
import { withMisses } from './misses.js';
import { progressOf, type Hooks } from './options.js';
import { repeatedNames } from './repeated-names.js';
import { Result } from './result.js';
import type { LiveSubject, Source } from './source.js';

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

  /** The model is taken as it is at the call, before anything is awaited. */
  static async of(source: Source, given: Options): Promise<Plan> {
    const plan = new Plan(source, given);
    await loadForLarge(plan.snapshot);
    return runAsync(plan.compile());
  }

  /** A plan for the model as it stands now. */
  anew(): Task<Plan> {
    return new Plan(this.source, this.given).compile();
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

  private *compile(): Task<Plan> {
    const began = now();
    this.subject = this.source.subjectOf(this.snapshot, this.settings, () => {
      if (this.monitor) this.monitor.counts.functionEvaluations++;
    });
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
    for (const bounds of ['lower', 'upper', 'rowLower', 'rowUpper'] as const) snapshot[bounds].set(draft[bounds]);
    if (draft.parameters.every((value, k) => value === snapshot.parameters[k])) return;
    snapshot.parameters.set(draft.parameters);
    this.subject.refreshParameters?.();
  }

  /** Starts the clock and the log. */
  begin({ logger = (line) => console.log(line), onProgress, signal }: Hooks): Run {
    const { settings, subject, taken, source } = this;
    const history = new History();
    const warnings: string[] = [];
    let stopped = false;
    const stop = (): void => void (stopped = true);
    const monitor = monitorFor(settings, {
      deadline: (source.began ?? now()) + settings.maxtime_real,
      stopRequested: () => stopped || signal?.aborted === true,
      emit(event) {
        log.event(event);
        history.record(event);
        if (event.type === 'warning') warnings.push(event.text);
        const progress = onProgress && progressOf(event, stop);
        if (progress) onProgress(progress);
      },
    });
    const log = createLog(logger, settings, subject, monitor.counts);
    this.monitor = monitor;
    monitor.times.compile = this.compileSeconds;
    this.compileSeconds = 0;

    log.header();
    for (const text of this.warnings) monitor.emit?.({ type: 'warning', text });
    for (const text of this.notes) monitor.emit?.({ type: 'note', text });

    const record = { source, taken, snapshot: frozen(this.snapshot), settings, history, ranging: this.ranging };
    function* finish(plain: PlainResult, solved: Subject = subject): Task<Result> {
      if (solved !== subject) record.snapshot = frozen(solved.model!);
      const { result: explained, diagnosis } = yield* explain(solved, plain, settings, monitor);
      const result = withMisses(explained, solved.problem, record.snapshot, taken);
      log.summary(result, diagnosis, 'result.value gives every value.');
      return new Result(result, diagnosis, warnings, record);
    }
    return { monitor, finish };
  }
}

/** A result answers for the numbers it was solved with, whatever later solves do. */
function frozen(model: AlgebraicModel): AlgebraicModel {
  const { lower, upper, rowLower, rowUpper, parameters } = model;
  return {
    ...model,
    lower: lower.slice(),
    upper: upper.slice(),
    rowLower: rowLower.slice(),
    rowUpper: rowUpper.slice(),
    parameters: parameters.slice(),
  };
}
