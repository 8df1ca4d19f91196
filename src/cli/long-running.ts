import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { Pool } from '../threads/pool.js';
import { usageError } from './arguments.js';

/** For a command that has to keep this thread free. */
export async function requirePool(threads: number, stopRequested: () => boolean): Promise<Pool> {
  const pool = await Pool.open(threads, { stopRequested });
  if (!pool) throw new KarushError(Code.InternalError, 'No worker thread could be started. Is dist/worker.cjs there?');
  return pool;
}

export function secondsFlag(name: string, text: string | undefined, fallback: number): number {
  const value = Number(text ?? fallback);
  if (!(value > 0 && value < Infinity))
    throw usageError(`--${name} must be a positive number of seconds, not ${text}.`);
  return value;
}

/** Other users of a machine can read a command line, and so a password in it. An empty flag asks for no queue. */
export function queueUrl(flag: string | undefined): string | undefined {
  return (flag ?? process.env.KARUSH_QUEUE) || undefined;
}
