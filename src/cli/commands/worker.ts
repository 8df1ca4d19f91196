import { resolveSettings } from '../../options/settings.js';
import { serveQueue } from '../../batch/queue/service.js';
import { runnerOn } from '../../batch/threads.js';
import { parseArguments, usageError } from '../arguments.js';
import { ExitCode } from '../exit-code.js';
import { print } from '../output.js';
import { watchSignals } from '../signals.js';
import { queueUrl, requirePool, secondsFlag } from '../long-running.js';

const HELP = `Usage: karush worker --queue URL [threads=N]

Solves the jobs that "karush batch --queue URL" sends, N at a time, until it is stopped. Jobs bring their own options.

Flags:
  --queue URL            the Redis server, as redis://host:6379 or rediss://user:password@host:6379/database;
                         by default the variable KARUSH_QUEUE, which keeps a password off the command line
  --stall-time SECONDS   how long this worker may be silent before its jobs go to another (30)`;

const FLAGS = { queue: { type: 'string' }, 'stall-time': { type: 'string' } } as const;

export async function run(args: string[]): Promise<number> {
  const { flags, files, options, reading } = parseArguments(args, FLAGS);
  if (flags.help) return (print(HELP), ExitCode.Success);
  const queue = queueUrl(flags.queue);
  if (!queue)
    throw usageError('karush worker needs --queue URL, or the variable KARUSH_QUEUE. See karush worker --help.');
  const stray = files[0] ?? Object.keys({ ...options, ...reading }).find((name) => name !== 'threads');
  if (stray) throw usageError(`karush worker takes no model and no option but threads. Give ${stray} to the batch.`);
  const stallSeconds = secondsFlag('stall-time', flags['stall-time'], 30);
  const { stopRequested, signal, exitCode } = watchSignals('returning the jobs under way to the queue');
  const pool = await requirePool(resolveSettings(options).threads, stopRequested);
  try {
    await serveQueue(queue, {
      execute: runnerOn(pool),
      concurrency: pool.size,
      stallSeconds,
      signal,
      log: print,
    });
  } finally {
    pool.close();
  }
  return exitCode() ?? ExitCode.Success;
}
