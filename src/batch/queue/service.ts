import type { Job as QueuedJob } from 'bullmq';
import { decode } from '../encoding.js';
import type { Job } from '../job.js';
import { causeOf, connect, isPassing, RETRY_MS, type Connection } from './connection.js';
import { ATTEMPTS, QUEUE_NAME, QUEUE_VERSION, type Payload } from './protocol.js';

interface Service {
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
  const { concurrency, signal, log } = service;
  const connection = await connect(url, log);
  const solver = new QueuedSolver(connection, service);
  const lockDuration = Math.ceil(1000 * service.stallSeconds);
  const worker = new connection.bullmq.Worker<Partial<Payload>, void>(
    QUEUE_NAME,
    (queued, token) => solver.solve(queued, token),
    {
      connection: connection.options,
      concurrency,
      lockDuration,
      stalledInterval: lockDuration,
      maxStalledCount: ATTEMPTS - 1,
      runRetryDelay: RETRY_MS,
      removeOnComplete: { count: 0 },
    },
  );
  // The same error comes with every retry.
  let lastCause: string | undefined;
  worker.on('error', (error) => {
    if (causeOf(error) !== lastCause) log(`Queue error: ${(lastCause = causeOf(error))}`);
  });
  worker.on('failed', (_, error) => log(`A job failed: ${error.message}`));
  await unlessAborted(worker.waitUntilReady(), signal);
  log(`Serving ${connection.address} with ${concurrency} thread${concurrency === 1 ? '' : 's'}`);
  await unlessAborted(new Promise(() => undefined), signal);
  await connection.close(worker);
}

class QueuedSolver {
  private last?: { modelKey: string; model: Job['model'] };

  constructor(
    private readonly connection: Connection,
    private readonly service: Service,
  ) {}

  /** The result goes to the store, as BullMQ would copy one that is returned into its stream of events. */
  async solve(queued: QueuedJob<Partial<Payload>>, token: string | undefined): Promise<void> {
    const { bullmq } = this.connection;
    const { execute, signal, log } = this.service;
    const { version, job: encoded } = queued.data;
    // Redis has dropped the job or, below, its model. Its batch, if it still waits, finds no result and sends both again.
    if (encoded === undefined) return;
    if (version !== QUEUE_VERSION) {
      const versions = `its version is ${version}, and the worker's is ${QUEUE_VERSION}`;
      throw new bullmq.UnrecoverableError(`${versions}. Run the same release of Karush on both.`);
    }
    const job = decode(encoded) as Job;
    const model = await this.modelOf(job.modelKey!);
    if (!model) return;
    log(`Started ${job.id}`);
    const json = await unlessAborted(execute({ ...job, model }), signal);
    if (json === undefined || signal.aborted || !(await this.answer(job, queued.id!, json))) {
      await queued.moveToWait(token);
      throw new bullmq.WaitingError();
    }
    log(`Finished ${job.id}: ${JSON.parse(json).status}`);
  }

  private async modelOf(modelKey: string): Promise<Job['model'] | undefined> {
    if (this.last?.modelKey === modelKey) return this.last.model;
    const encoded = await this.connection.store.model(modelKey);
    if (encoded === undefined) return undefined;
    this.last = { modelKey, model: decode(encoded) as Job['model'] };
    return this.last.model;
  }

  /** Waits while Redis is full. False if the service ends first. */
  private async answer({ modelKey }: Job, jobId: string, json: string): Promise<boolean> {
    while (!this.service.signal.aborted) {
      try {
        await this.connection.store.answer(modelKey!, jobId, json);
        return true;
      } catch (error) {
        if (!isPassing(error)) throw error;
        await new Promise((resume) => setTimeout(resume, RETRY_MS));
      }
    }
    return false;
  }
}

/** Gives undefined as soon as the signal is aborted. */
function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => resolve(undefined);
    if (signal.aborted) giveUp();
    signal.addEventListener('abort', giveUp);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', giveUp));
  });
}
