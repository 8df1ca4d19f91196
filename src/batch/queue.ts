import type { ConnectionOptions, Job as QueuedJob } from 'bullmq';
import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { importOnNode } from '../threads/node-only.js';
import { decode, encode } from './encoding.js';
import { BATCH_VERSION, type Job, type Venue } from './job.js';

interface Payload {
  readonly version: number;
  readonly job: string;
}

const QUEUE_NAME = 'karush';
const JOBS_UNDER_WAY = 1000;
/** A job whose thread fails, or whose worker vanishes, is tried this many times in all. */
const ATTEMPTS = 3;
/** How long Redis keeps a result that no batch has collected. */
const KEEP_SECONDS = 7 * 24 * 3600;
/** An event can be lost with a connection, so a waiting batch asks again this often. */
const RECHECK_MS = 30_000;
const CONNECT_MS = 10_000;
const CLOSE_MS = 2000;

/** The batch's end of a queue. A job is named by its fingerprint, so a rerun picks up the jobs that are still there. */
export async function openQueue(url: string): Promise<Venue> {
  const { bullmq, connection } = await connect(url);
  const queue = new bullmq.Queue<Payload, string>(QUEUE_NAME, { connection });
  const events = new bullmq.QueueEvents(QUEUE_NAME, { connection });
  // BullMQ reconnects by itself.
  queue.setMaxListeners(0).on('error', () => undefined);
  events.on('error', () => undefined);
  await Promise.all([queue.waitUntilReady(), events.waitUntilReady()]);
  const keep = { age: KEEP_SECONDS };
  let open = true;
  return {
    capacity: JOBS_UNDER_WAY,
    async run(job, jobId) {
      const options = { jobId: `job-${jobId}`, attempts: ATTEMPTS, removeOnComplete: keep, removeOnFail: keep };
      try {
        const queued = await queue.add('solve', { version: BATCH_VERSION, job: encode(job) }, options);
        while (open) {
          const json = await queued.waitUntilFinished(events, RECHECK_MS).catch(unlessTimeout);
          if (json !== undefined) return json;
        }
        throw new Error('the batch has ended');
      } catch (error) {
        throw new KarushError(Code.InternalError, `The job failed on the queue: ${(error as Error).message}`);
      }
    },
    forget: async (jobId) => void (await queue.remove(`job-${jobId}`)),
    async close() {
      open = false;
      await Promise.all([closeSoon(queue), closeSoon(events)]);
    },
  };
}

function unlessTimeout(error: Error): undefined {
  if (!error.message.includes('timed out before finishing')) throw error;
  return undefined;
}

export interface Service {
  /** Solves the jobs, as many at a time as `concurrency` says. */
  readonly execute: (job: Job) => Promise<string>;
  readonly concurrency: number;
  /** How long after a worker falls silent its jobs go to another. */
  readonly stallSeconds: number;
  /** Ends the service. Jobs under way go back to the queue. */
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
}

/** A worker's end of a queue. */
export async function serveQueue(url: string, service: Service): Promise<void> {
  const { execute, concurrency, signal, log } = service;
  const { bullmq, connection } = await connect(url);
  const solve = async (queued: QueuedJob<Payload>, token?: string): Promise<string> => {
    if (queued.data.version !== BATCH_VERSION) {
      const text = `its version is ${queued.data.version}, and the worker reads only version ${BATCH_VERSION}.`;
      throw new bullmq.UnrecoverableError(text);
    }
    const job = decode(queued.data.job) as Job;
    log(`Started ${job.id}`);
    const json = await execute(job);
    if (signal.aborted) {
      await queued.moveToWait(token);
      throw new bullmq.WaitingError();
    }
    log(`Finished ${job.id}: ${JSON.parse(json).status}`);
    return json;
  };
  const lockDuration = Math.ceil(1000 * service.stallSeconds);
  const timing = { lockDuration, stalledInterval: lockDuration, maxStalledCount: ATTEMPTS - 1 };
  const worker = new bullmq.Worker<Payload, string>(QUEUE_NAME, solve, { connection, concurrency, ...timing });
  worker.on('error', (error) => log(`Queue error: ${causeOf(error)}`));
  worker.on('failed', (_, error) => log(`A job failed: ${error.message}`));
  await worker.waitUntilReady();
  log(`Serving ${withoutCredentials(url)} with ${concurrency} thread${concurrency === 1 ? '' : 's'}`);
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
  await worker.close();
}

/** Tries the server once first, as BullMQ would wait for ever for one that is not there. */
async function connect(url: string): Promise<{ bullmq: typeof import('bullmq'); connection: ConnectionOptions }> {
  if (!/^rediss?:\/\/[^/]/.test(url) || !URL.canParse(url)) {
    throw new KarushError(Code.OptionError, 'The queue must be a URL such as redis://host:6379.');
  }
  const [bullmq, { Redis }] = await Promise.all([
    importOnNode<typeof import('bullmq')>('bullmq'),
    importOnNode<typeof import('ioredis')>('ioredis'),
  ]).catch((error: NodeJS.ErrnoException) => {
    if (!error.code?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new KarushError(Code.OptionError, 'A queue needs two more packages. Run: npm install bullmq ioredis');
  });
  const probe = new Redis(url, { retryStrategy: () => null, connectTimeout: CONNECT_MS, commandTimeout: CONNECT_MS });
  try {
    await new Promise((resolve, reject) => probe.on('error', reject).ping().then(resolve, reject));
  } catch (error) {
    const text = `Cannot reach the queue at ${withoutCredentials(url)}: ${causeOf(error as Error)}.`;
    throw new KarushError(Code.FileError, text);
  } finally {
    probe.disconnect();
  }
  return { bullmq, connection: { url, maxRetriesPerRequest: null } };
}

/** An orderly close needs the server, which may have gone. */
async function closeSoon(client: { close(): Promise<void>; disconnect(): Promise<void> }): Promise<void> {
  await new Promise<void>((resolve) => {
    const timer = setTimeout(() => {
      client.disconnect().catch(() => undefined);
      resolve();
    }, CLOSE_MS);
    const done = (): void => resolve(clearTimeout(timer));
    client.close().then(done, done);
  });
}

function causeOf(error: NodeJS.ErrnoException): string {
  return (error.message || String(error.code)).replace(/\.$/, '');
}

function withoutCredentials(url: string): string {
  const { protocol, host, pathname } = new URL(url);
  return `${protocol}//${host}${pathname}`;
}
