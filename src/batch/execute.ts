import { compile, type CompiledProblem } from '../autodiff/compile.js';
import { loadForLarge } from '../autodiff/large-models.js';
import { asKarushError } from '../core/errors.js';
import type { SolverEvent } from '../core/events.js';
import type { Result } from '../core/result.js';
import { runAsync } from '../core/task.js';
import { readStoredModel } from '../formats/stored-model.js';
import { resolveSettings } from '../options/settings.js';
import { errorJson, resultJson } from '../report/json.js';
import { monitorFor, prepare, startOf } from '../solve/session.js';
import { importOnNode } from '../threads/node-only.js';
import { labelOf, type Job } from './job.js';
import { ParametricModel } from './parameters.js';

/** A job for an executor that already holds its model. */
export type RepeatJob = Omit<Job, 'model'> & { readonly model?: Job['model'] };

interface Compiled {
  readonly key: string | undefined;
  readonly parametric: ParametricModel;
  readonly problem: CompiledProblem;
  /** About the model's file. */
  readonly warnings: readonly string[];
}

/** Solves jobs on this thread, one at a time. It keeps the last model compiled, but never a solver's state. */
export class Executor {
  private last?: Compiled;

  holds({ modelKey }: RepeatJob): boolean {
    return modelKey !== undefined && this.last?.key === modelKey;
  }

  /** The job's time limit counts from here, however long it has waited. */
  async solve(job: RepeatJob, stopRequested: () => boolean, warn?: (text: string) => void): Promise<Result> {
    const settings = resolveSettings(job.options);
    const emit = warn && ((event: SolverEvent) => void (event.type === 'warning' && warn(event.text)));
    const monitor = monitorFor(settings, { stopRequested, emit });
    if (!this.holds(job)) this.last = await compiled(job.model!, job.modelKey);
    const { parametric, problem, warnings } = this.last!;
    for (const text of warnings) warn?.(text);
    parametric.assign(job.parameters, warn);
    problem.refreshParameters();
    const session = await prepare({ problem, model: parametric.model }, settings, true);
    return runAsync(session.solve(startOf(parametric.model), monitor));
  }

  /** The job's line of the results: a bad job is a result like any other. */
  async execute(job: RepeatJob, stopRequested: () => boolean): Promise<string> {
    try {
      const warnings = [...(job.warnings ?? [])];
      return resultJson(
        await this.solve(job, stopRequested, (text) => warnings.push(text)),
        { warnings },
        labelOf(job),
      );
    } catch (error) {
      return errorJson(asKarushError(error), labelOf(job));
    }
  }
}

async function compiled(source: Job['model'], key: string | undefined): Promise<Compiled> {
  const warnings: string[] = [];
  const warn = (text: string): unknown => warnings.push(text);
  const model =
    'bytes' in source ? (await readStoredModel(source, warn, () => importOnNode('node:zlib'))).model : source;
  const parametric = new ParametricModel(model);
  await loadForLarge(parametric.model);
  return { key, parametric, problem: compile(parametric.model), warnings };
}
