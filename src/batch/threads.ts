import { Pool } from '../threads/pool.js';
import type { Job, Venue } from './job.js';

/** With a job waiting for each thread, none idles while this one stores a result. */
const JOBS_PER_THREAD = 2;

/** Worker threads or, where none can start, this thread. */
export async function openThreads(threads: number, stopRequested: () => boolean, most?: number): Promise<Venue> {
  // A job that is stopped has no result to wait for, so closing the pool is all the stop that the threads need.
  const pool = await Pool.open(threads, { most });
  if (pool) return { capacity: JOBS_PER_THREAD * pool.size, run: runnerOn(pool), close: async () => pool.close() };
  const executor = new (await import('./execute.js')).Executor();
  return { capacity: 1, run: (job) => executor.execute(job, stopRequested), close: async () => undefined };
}

/** Copying a model costs this thread, which serves all the others. So a repeated one goes only to a thread that asks. */
export function runnerOn(pool: Pool): (job: Job) => Promise<string> {
  let lastKey: string | undefined;
  return async (job) => {
    const repeated = job.modelKey !== undefined && job.modelKey === lastKey;
    lastKey = job.modelKey;
    const json = repeated ? await pool.run('executeIfHeld', { ...job, model: undefined }) : undefined;
    return json ?? pool.run('execute', job);
  };
}
