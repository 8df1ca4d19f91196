import { createMonitor, type Counts, type Monitor, type Phase } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import { unpack, type Bundle } from './bundle.js';
import { clockOffset, type Limits } from './protocol.js';

/** What a listener threw. It belongs to the caller of the solve, and is no failure of the thread. */
export class ListenerError {
  constructor(readonly cause: unknown) {}
}

/** Solves on a worker as if here: the monitor hears the events, and is charged with the work. */
export async function relayed(
  monitor: Monitor,
  solve: (limits: Limits, hear: (bundle: Bundle) => void) => Promise<Result>,
): Promise<Result> {
  const charged = createMonitor().counts;
  const charge = (counts: Counts): void => {
    for (const name of Object.keys(counts) as (keyof Counts)[]) {
      monitor.counts[name] += counts[name] - charged[name];
      charged[name] = counts[name];
    }
  };
  const limits = {
    deadline: monitor.deadline + clockOffset(),
    maxEvaluations: monitor.maxEvaluations,
    reportsEvents: monitor.emit !== undefined,
  };
  const result = await new Promise<Result>((resolve, reject) => {
    const hear = (bundle: Bundle): void => {
      try {
        unpack(bundle, (event, counts) => {
          charge(counts);
          monitor.emit?.(event);
        });
      } catch (error) {
        reject(new ListenerError(error));
      }
    };
    solve(limits, hear).then(resolve, reject);
  });
  charge(result.counts);
  for (const phase of Object.keys(monitor.times) as Phase[]) monitor.times[phase] += result.times[phase];
  return result;
}

export function rethrow(error: unknown): never {
  throw error instanceof ListenerError ? error.cause : error;
}
