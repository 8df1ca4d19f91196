import { compile, type CompiledProblem } from '../autodiff/compile.js';
import { asKarushError } from '../core/errors.js';
import type { Result } from '../core/result.js';
import { runAsync } from '../core/task.js';
import { readStoredModel } from '../formats/stored-model.js';
import { resolveSettings } from '../options/settings.js';
import { errorJson, resultJson } from '../report/json.js';
import { monitorFor, prepare, startOf } from '../solve/session.js';
import { importOnNode } from '../threads/node-only.js';
import type { Job } from './job.js';
import { ParametricModel } from './parameters.js';

/** A job for an executor that already holds its model. */
export type RepeatJob = Omit<Job, 'model'> & { readonly model?: Job['model'] };

interface Compiled {
  readonly key: string | undefined;
  readonly parametric: ParametricModel;
  readonly problem: CompiledProblem;
}

/** Solves jobs on this thread, one at a time. It keeps the last model compiled, but never a solver's state. */
export class Executor {
  private last?: Compiled;

  holds({ modelKey }: RepeatJob): boolean {
    return modelKey !== undefined && this.last?.key === modelKey;
  }

  /** The job's time limit counts from here, however long it has waited. */
  async solve(job: RepeatJob, stopRequested: () => boolean): Promise<Result> {
    const settings = resolveSettings(job.options);
    const monitor = monitorFor(settings, { stopRequested });
    if (!this.holds(job)) this.last = await compiled(job.model!, job.modelKey);
    const { parametric, problem } = this.last!;
    parametric.assign(job.parameters);
    problem.refreshParameters();
    const session = await prepare({ problem, model: parametric.model }, settings);
    return runAsync(session.solve(startOf(parametric.model), monitor));
  }

  /** The job's result as JSON, or why it has none: a bad job is a result like any other. */
  async execute(job: RepeatJob, stopRequested: () => boolean): Promise<string> {
    try {
      return resultJson(await this.solve(job, stopRequested));
    } catch (error) {
      return errorJson(asKarushError(error));
    }
  }
}

async function compiled(source: Job['model'], key: string | undefined): Promise<Compiled> {
  const model = 'bytes' in source ? (await readStoredModel(source, () => importOnNode('node:zlib'))).model : source;
  const parametric = new ParametricModel(model);
  return { key, parametric, problem: compile(parametric.model) };
}
