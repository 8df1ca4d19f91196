import type { Result } from '../../core/result.js';
import { Executor } from '../execute.js';
import type { Job } from '../job.js';
import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { failedRun, type Run } from './ranking.js';

/** A solve shorter than this mostly times the JavaScript compiler, so it is repeated. */
const SHORT_SECONDS = 0.05;
const MOST_REPEATS = 5;

/** Times a job on this thread. A setting that is refused for the model is a failed run. */
export async function measure(job: Job & { model: AlgebraicModel }, stopRequested: () => boolean): Promise<Run> {
  const executor = new Executor();
  const solve = (): Promise<Result> => executor.solve({ ...job, modelKey: job.id }, stopRequested);
  try {
    const { code, objective, counts, times } = await solve();
    let seconds = times.total;
    for (let repeat = 0; repeat < MOST_REPEATS && seconds < SHORT_SECONDS && !stopRequested(); repeat++) {
      const again = await solve();
      if (again.code === code) seconds = Math.min(seconds, again.times.total);
    }
    const trace = [code, objective, ...Object.values(counts)].join();
    return { code, cost: job.model.maximize ? -objective : objective, seconds, iterations: counts.iterations, trace };
  } catch (error) {
    return failedRun(error);
  }
}
