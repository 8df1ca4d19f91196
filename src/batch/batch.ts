import { asKarushError, KarushError } from '../core/errors.js';
import { Code, type Status } from '../core/status.js';
import { resolveSettings, normalizeOptions, type Options } from '../options/settings.js';
import { errorJson } from '../report/json.js';
import type { BatchRecord, Job, Order, Venue } from './job.js';
import { headOf, Journal, recordLine, type Entry, type Head } from './journal.js';
import { fingerprintOf, Sources } from './sources.js';
import { openThreads } from './threads.js';

export interface BatchProgress {
  readonly total: number;
  /** Jobs with a result, the skipped ones included. */
  readonly finished: number;
  /** Jobs whose results an earlier run had left in the output file. */
  readonly skipped: number;
  /** How many of the finished jobs have each status. */
  readonly statuses: Readonly<Partial<Record<Status, number>>>;
}

export interface BatchSettings {
  /** For every job, under its own. `threads` is how many jobs are solved at a time. */
  readonly options?: Options;
  /** A JSON Lines file to append the results to. The jobs that it already holds are skipped. Node only. */
  readonly output?: string;
  /** The URL of a Redis server whose `karush worker` processes are to solve the jobs. Node only. */
  readonly queue?: string;
  /** Ends the batch early. Jobs under way get no result. */
  readonly signal?: AbortSignal;
  /** Hears of each new result, in the order in which they finish. */
  readonly onResult?: (record: BatchRecord) => void;
  /** Called after each job, skipped or solved. */
  readonly onProgress?: (progress: BatchProgress) => void;
}

/** The command wants the results as text. */
interface RunSettings extends BatchSettings {
  readonly onLine?: (line: string, head: Head) => void;
}

/** A queue may have many jobs under way, so their models are rationed as well. */
const MOST_BYTES_UNDER_WAY = 2 ** 28;

export async function runBatch(orders: readonly Order[], settings: RunSettings): Promise<BatchProgress> {
  checkIds(orders);
  const { threads } = resolveSettings(settings.options);
  const journal = settings.output === undefined ? undefined : await Journal.open(settings.output);
  try {
    return await new Batch(orders, settings, threads, journal).run();
  } finally {
    journal?.close();
  }
}

function checkIds(orders: readonly Order[]): void {
  const seen = new Set<string>();
  for (const [index, { id }] of orders.entries()) {
    if (typeof id !== 'string') throw new KarushError(Code.OptionError, `The id of job ${index} is not a string.`);
    if (seen.has(id)) throw new KarushError(Code.OptionError, `Two jobs of the batch have the id ${id}.`);
    seen.add(id);
  }
}

class Batch {
  private readonly sources: Sources;
  private readonly statuses: Partial<Record<Status, number>> = {};
  private finished = 0;
  private skipped = 0;
  private venue?: Venue;
  private readonly underWay = { jobs: 0, bytes: 0 };
  /** What ended the batch: a listener that threw, or a disk that filled up. */
  private failure?: { error: unknown };
  private over = false;
  private wake = (): void => undefined;

  constructor(
    private readonly orders: readonly Order[],
    private readonly settings: RunSettings,
    private readonly threads: number,
    private readonly journal: Journal | undefined,
  ) {
    this.sources = new Sources(journal !== undefined || settings.queue !== undefined);
  }

  async run(): Promise<BatchProgress> {
    const wake = (): void => this.wake();
    this.settings.signal?.addEventListener('abort', wake);
    try {
      for (const order of this.orders) {
        await this.until(() => this.hasRoom());
        if (this.ended()) break;
        await this.begin(order);
      }
      await this.until(() => this.underWay.jobs === 0);
      if (this.failure) throw this.failure.error;
      return this.progress();
    } finally {
      this.over = true;
      this.settings.signal?.removeEventListener('abort', wake);
      await this.venue?.close();
    }
  }

  private async begin(order: Order): Promise<void> {
    const { options } = this.settings;
    let job: Job;
    let fingerprint: string | undefined;
    try {
      const merged = { ...normalizeOptions(options ?? {}), ...normalizeOptions(order.options ?? {}) };
      job = await this.sources.jobFor({ ...order, options: merged });
      if (this.sources.lasting) fingerprint = await fingerprintOf(job);
    } catch (error) {
      return this.refuse(order.id, asKarushError(error));
    }
    const earlier = this.journal?.entries.get(order.id);
    if (earlier && earlier.fingerprint === fingerprint) return this.skip(earlier);
    this.venue ??= await this.openVenue();
    void this.solve(this.venue, job, fingerprint);
  }

  private async openVenue(): Promise<Venue> {
    const { queue } = this.settings;
    if (queue !== undefined) return (await import('./queue.js')).openQueue(queue);
    return openThreads(this.threads, () => this.ended(), this.orders.length - this.finished);
  }

  private async solve(venue: Venue, job: Job, fingerprint: string | undefined): Promise<void> {
    const bytes = 'bytes' in job.model ? job.model.bytes.length : 16 * job.model.graph.op.length;
    this.underWay.jobs++;
    this.underWay.bytes += bytes;
    try {
      // A fault that is not the job's own is stored without a fingerprint, so that a rerun tries again.
      const line = await venue.run(job, fingerprint).then(
        (json) => recordLine(job.id, fingerprint, json),
        (error) => recordLine(job.id, undefined, errorJson(asKarushError(error))),
      );
      if (this.ended()) return;
      this.store(line);
      if (fingerprint) await venue.forget?.(fingerprint);
    } catch (error) {
      this.failure ??= { error };
    } finally {
      this.underWay.jobs--;
      this.underWay.bytes -= bytes;
      this.wake();
    }
  }

  /** A job that could not even be sent, as when its file is missing. Reruns do not pile up lines that say so. */
  private refuse(id: string, error: KarushError): void {
    const earlier = this.journal?.entries.get(id);
    if (earlier && earlier.fingerprint === undefined && earlier.code === error.code) this.skip(earlier);
    else this.store(recordLine(id, undefined, errorJson(error)));
  }

  private store(line: string): void {
    const head = headOf(line);
    this.journal?.append(line);
    this.settings.onLine?.(line, head);
    this.settings.onResult?.(JSON.parse(line));
    this.count(head.status);
  }

  private skip({ status }: Entry): void {
    this.skipped++;
    this.count(status);
  }

  private count(status: Status): void {
    this.finished++;
    this.statuses[status] = (this.statuses[status] ?? 0) + 1;
    this.settings.onProgress?.(this.progress());
  }

  private progress(): BatchProgress {
    const { finished, skipped } = this;
    return { total: this.orders.length, finished, skipped, statuses: { ...this.statuses } };
  }

  private hasRoom(): boolean {
    const { jobs, bytes } = this.underWay;
    const rationed = this.settings.queue !== undefined && bytes > MOST_BYTES_UNDER_WAY;
    return !this.venue || (jobs < this.venue.capacity && !rationed);
  }

  private ended(): boolean {
    return this.over || this.failure !== undefined || this.settings.signal?.aborted === true;
  }

  private async until(ready: () => boolean): Promise<void> {
    while (!ready() && !this.ended()) await new Promise<void>((resolve) => (this.wake = resolve));
  }
}
