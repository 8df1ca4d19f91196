import type { Monitor } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import type { Bundle } from '../threads/bundle.js';
import { Pool } from '../threads/pool.js';
import type { Limits } from '../threads/protocol.js';
import { relayed, rethrow } from '../threads/relay.js';
import type { Question } from './callback-answers.js';
import { type CallbackRequest, createDesk, questionsOn, reply } from './callback-remote.js';

/** Runs the solver on a worker thread, and answers its calls on this one. Undefined if no thread is to be had. */
export async function solveOnThread(
  job: Omit<CallbackRequest, keyof Limits | 'desk'>,
  monitor: Monitor,
  answer: (questions: Question[]) => Promise<number>,
  isOver: () => boolean,
): Promise<Result | undefined> {
  const pool = await Pool.open(1, { stopRequested: isOver, claim: 'passes' });
  if (!pool) return undefined;
  const desk = createDesk(job.shape);
  const solve = (limits: Limits, hear: (bundle: Bundle) => void): Promise<Result> =>
    new Promise((resolve, reject) => {
      const serve = (count: number): void =>
        void answer(questionsOn(desk, job.shape, count)).then((answered) => reply(desk, answered, isOver()), reject);
      const take = (message: Bundle | number): void => (typeof message === 'number' ? serve(message) : hear(message));
      pool.run('solveCallbacks', { ...job, ...limits, desk }, take).then(resolve, reject);
    });
  return relayed(monitor, solve)
    .catch(rethrow)
    .finally(() => pool.close());
}
