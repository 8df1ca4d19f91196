import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { checkFields, describe, modelError } from '../core/checks.js';
import type { BatchProgress, BatchSettings } from '../batch/batch.js';
import type { ParameterValues } from '../batch/job.js';
import { CallbackModel } from './callback-model.js';
import { Model } from './model.js';

export interface BatchJob {
  /** Marks the job's result, and must be unique in the batch. */
  readonly id: string;
  /** A model as it stands when the batch begins or, in Node, the path of a model file. */
  readonly model: Model | string;
  /** Values, by name, in place of the model's own. */
  readonly parameters?: ParameterValues;
  readonly options?: BatchSettings['options'];
}

/** Solves many independent jobs, on worker threads or on a queue. One that fails does not stop the rest. */
export async function solveBatch(jobs: Iterable<BatchJob>, settings: BatchSettings = {}): Promise<BatchProgress> {
  const snapshots = new Map<Model, AlgebraicModel>();
  const asData = ({ id, model }: BatchJob): AlgebraicModel | string => {
    if (typeof model === 'string') return model;
    if (!(model instanceof Model)) {
      const given =
        (model as unknown) instanceof CallbackModel ? 'callbacks, which cannot leave their thread' : describe(model);
      throw modelError(`The model of job ${id} must be a Model or a path, not ${given}.`);
    }
    if (!snapshots.has(model)) snapshots.set(model, model.draft.snapshot());
    return snapshots.get(model)!;
  };
  const orders = Array.from(jobs, (job, index) => {
    checkFields(job, `Job ${index}`, ['id', 'model', 'parameters', 'options']);
    return { ...job, model: asData(job) };
  });
  const { runBatch } = await import('../batch/batch.js');
  return runBatch(orders, settings);
}
