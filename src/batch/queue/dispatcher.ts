import type { Queue, QueueEvents } from 'bullmq';
import { KarushError } from '../../core/errors.js';
import { Code } from '../../core/status.js';
import { encode } from '../encoding.js';
import type { Job, Venue } from '../job.js';
import { causeOf, connect, isFull, isPassing, RETRY_MS, type Connection } from './connection.js';
import { ATTEMPTS, jobIdOf, KEEP_SECONDS, QUEUE_NAME, QUEUE_VERSION, type Payload } from './protocol.js';

const JOBS_UNDER_WAY = 1000;
/** Events are lost with a connection, and jobs with a restart, so every job is looked up again this often. */
const RECHECK_MS = 5000;
/** Jobs leave this share of Redis's memory free, as workers need some to take them and to answer. */
const RESERVE = 0.25;
/** What BullMQ keeps of a job beside its data, with its events. */
const JOB_BYTES = 1000;

/** A job that has no result yet. */
interface Ticket {
  readonly id: string;
  readonly job: Job;
  readonly modelKey: string;
  readonly resolve: (json: string) => void;
  readonly reject: (error: KarushError) => void;
  /** A doubtful job may be on Redis or not, with a result or without. */
  state: 'doubtful' | 'unsent' | 'sent';
}

/** The batch's end of a queue. `announce` hears why the batch is waiting, and when it goes on. */
export async function openQueue(url: string, announce: (text: string) => void): Promise<Venue> {
  return new Dispatcher(await connect(url, announce), announce);
}

/**
 * Takes nothing on Redis for granted: a job that is neither there nor answered is sent again. That one rule covers a
 * restart, an eviction, and another batch that has collected the same job.
 */
class Dispatcher implements Venue {
  readonly capacity = JOBS_UNDER_WAY;
  private readonly queue: Queue<Payload, void>;
  private readonly events: QueueEvents;
  private readonly tickets = new Map<string, Ticket>();
  private readonly encodings = new WeakMap<Job['model'], string>();
  private readonly recheck = setInterval(() => this.doubt(...this.tickets.keys()), RECHECK_MS);
  private obstacle?: string;
  private open = true;
  private wake = (): void => undefined;

  constructor(
    private readonly connection: Connection,
    private readonly announce: (text: string) => void,
  ) {
    const { bullmq, options } = connection;
    this.queue = new bullmq.Queue(QUEUE_NAME, { connection: options, streams: { events: { maxLen: JOBS_UNDER_WAY } } });
    this.events = new bullmq.QueueEvents(QUEUE_NAME, { connection: options });
    // BullMQ reconnects by itself.
    this.queue.on('error', () => undefined);
    this.events.on('error', () => undefined);
    for (const event of ['completed', 'failed', 'removed'] as const) {
      this.events.on(event, ({ jobId }: { jobId: string }) => this.doubt(jobId));
    }
    void this.serve();
  }

  run(job: Job): Promise<string> {
    const id = jobIdOf(job);
    return new Promise((resolve, reject) => {
      this.tickets.set(id, { id, job, modelKey: job.modelKey!, resolve, reject, state: 'doubtful' });
      this.wake();
    });
  }

  /** What cannot be removed now expires, and is no reason to fail a batch that has its result. */
  async forget(job: Job): Promise<void> {
    const id = jobIdOf(job);
    await Promise.allSettled([this.connection.store.release(job.modelKey!, id), this.queue.remove(id)]);
  }

  async close(): Promise<void> {
    this.open = false;
    clearInterval(this.recheck);
    this.wake();
    await this.connection.close(this.queue, this.events);
  }

  private async serve(): Promise<void> {
    while (this.open) {
      let failed = false;
      try {
        await Promise.all(this.inState('doubtful').map((ticket) => this.lookUp(ticket)));
        await this.send();
      } catch (error) {
        failed = true;
        this.recover(error as Error);
      }
      if (failed || this.inState('doubtful').length === 0) await this.rest();
    }
  }

  private recover(error: Error): void {
    if (!this.open) return;
    for (const ticket of this.tickets.values()) {
      if (isPassing(error)) ticket.state = 'doubtful';
      else this.fail(ticket, error.message);
    }
    if (isPassing(error)) this.report(isFull(error) ? 'is full' : `takes no jobs (${causeOf(error)})`);
  }

  private async lookUp(ticket: Ticket): Promise<void> {
    const { id, modelKey } = ticket;
    // An event from here on makes it doubtful again.
    ticket.state = 'sent';
    // A worker answers before it ends the job, so the result is asked for second.
    const state = await this.queue.getJobState(id);
    const isQueued = !['unknown', 'completed', 'failed'].includes(state);
    const remains = isQueued ? undefined : await this.queue.getJob(id);
    const json = await this.connection.store.result(modelKey, id);
    if (json) {
      this.tickets.delete(id);
      ticket.resolve(json);
    } else if (state === 'failed' && remains?.data.job) this.fail(ticket, remains.failedReason);
    else if (!isQueued) {
      // Redis evicts a job's data and its place in a list apart, and BullMQ adds no job of which either is left.
      if (remains || state !== 'unknown') await this.queue.remove(id);
      ticket.state = 'unsent';
    }
  }

  private async send(): Promise<void> {
    const { store } = this.connection;
    if (this.inState('unsent').length === 0) return;
    const { jobs, models } = await this.whatFits();
    for (const { ticket } of jobs) ticket.state = 'sent';
    await Promise.all(jobs.map(({ ticket }) => store.addJob(ticket.modelKey, ticket.id)));
    for (const [modelKey, encoded] of models) if (encoded) await store.addModel(modelKey, encoded);
    const opts = { attempts: ATTEMPTS, removeOnFail: { age: KEEP_SECONDS } };
    await this.queue.addBulk(
      jobs.map(({ ticket, data }) => ({ name: 'solve', data, opts: { ...opts, jobId: ticket.id } })),
    );
    await store.expire(['wait', ...jobs.map(({ ticket }) => ticket.id)].map((name) => this.queue.toKey(name)));
    this.report(this.inState('unsent').length > 0 ? 'is full' : undefined);
  }

  /** The unsent jobs that Redis has room for, and their models: encoded, or empty for one that is already there. */
  private async whatFits(): Promise<{ jobs: { ticket: Ticket; data: Payload }[]; models: Map<string, string> }> {
    const { store } = this.connection;
    const { used, limit } = await store.memory();
    const [jobs, models] = [[] as { ticket: Ticket; data: Payload }[], new Map<string, string>()];
    const unsent = this.inState('unsent');
    // The reserve yields to one job at a time, or a Redis that others have nearly filled would get none.
    let ceiling = unsent.length === this.tickets.size ? limit : (1 - RESERVE) * limit;
    let total = used;
    for (const ticket of unsent) {
      const { job, modelKey } = ticket;
      const data = { version: QUEUE_VERSION, job: encode({ ...job, model: undefined }) };
      const model = models.has(modelKey) || (await store.hasModel(modelKey)) ? '' : this.encoded(job.model);
      const bytes = JOB_BYTES + data.job.length + model.length;
      if (bytes > limit) {
        this.fail(ticket, `it takes ${bytes} bytes, and Redis's maxmemory is ${limit}.`);
        continue;
      }
      if ((total += bytes) > ceiling) break;
      ceiling = (1 - RESERVE) * limit;
      jobs.push({ ticket, data });
      if (!models.has(modelKey)) models.set(modelKey, model);
    }
    return { jobs, models };
  }

  private encoded(model: Job['model']): string {
    if (!this.encodings.has(model)) this.encodings.set(model, encode(model));
    return this.encodings.get(model)!;
  }

  private fail({ id, reject }: Ticket, cause: string): void {
    this.tickets.delete(id);
    reject(new KarushError(Code.InternalError, `The job failed on the queue: ${cause}`));
  }

  /** Says once what holds the jobs up. */
  private report(obstacle: string | undefined): void {
    if (obstacle && obstacle !== this.obstacle) {
      this.announce(`The queue at ${this.connection.address} ${obstacle}. The other jobs wait until that passes.`);
    }
    this.obstacle = obstacle ?? this.obstacle;
  }

  private doubt(...ids: string[]): void {
    for (const id of ids) {
      const ticket = this.tickets.get(id);
      if (ticket?.state === 'sent') ticket.state = 'doubtful';
    }
    this.wake();
  }

  private inState(state: Ticket['state']): Ticket[] {
    return [...this.tickets.values()].filter((ticket) => ticket.state === state);
  }

  /** Until something happens, or it is time to try again. */
  private rest(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.open ? RETRY_MS : 0);
      this.wake = () => resolve(clearTimeout(timer));
    });
  }
}
