import { asKarushError, KarushError } from '../core/errors.js';
import { Code, type Status } from '../core/status.js';
import { GivenOptions } from '../options/given.js';
import { resolveSettings, type Options } from '../options/settings.js';
import { errorJson } from '../report/json.js';
import { labelOf, type BatchRecord, type Job, type Order, type Venue } from './job.js';
import { Journal, type Entry } from './journal.js';
import { Sources, type SharedOptions } from './sources.js';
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
  readonly options?: Options & { readonly objno?: number; readonly relax?: boolean };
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
  /** Takes what there is to say of a queue that is lost or full, in place of `console.log`. */
  readonly logger?: (line: string) => void;
}

/** The command wants the results as text. */
interface RunSettings extends BatchSettings {
  readonly onLine?: (line: string, record: BatchRecord) => void;
  /** Those that `options` earned on their way here. */
  readonly warnings?: readonly string[];
}

/** A queue may have many jobs under way, so their models are rationed as well. */
const MOST_BYTES_UNDER_WAY = 2 ** 28;

export async function runBatch(orders: readonly Order[], settings: RunSettings): Promise<BatchProgress> {
  checkIds(orders);
  const warnings = [...(settings.warnings ?? [])];
  const given = new GivenOptions((text) => warnings.push(text)).addAll(settings.options ?? {});
  const shared = { options: given.controls(), reading: given.reading, warnings };
  const { threads } = resolveSettings(shared.options);
  const journal = settings.output === undefined ? undefined : await Journal.open(settings.output);
  try {
    return await new Batch(orders, settings, shared, threads, journal).run();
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
  private readonly underWay = new Set<Job>();
  /** What ended the batch: a listener that threw, or a disk that filled up. */
  private failure?: { error: unknown };
  private over = false;
  private wake = (): void => undefined;

  constructor(
    private readonly orders: readonly Order[],
    private readonly settings: RunSettings,
    private readonly shared: SharedOptions,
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
      await this.until(() => this.underWay.size === 0);
      if (this.failure) throw this.failure.error;
      return this.progress();
    } finally {
      this.over = true;
      this.settings.signal?.removeEventListener('abort', wake);
      await this.venue?.close();
    }
  }

  private async begin(order: Order): Promise<void> {
    let job: Job;
    try {
      job = await this.sources.jobFor(order, this.shared);
    } catch (error) {
      return this.refuse(order.id, asKarushError(error));
    }
    const earlier = this.journal?.entries.get(order.id);
    if (earlier && earlier.fingerprint === job.fingerprint) return this.skip(earlier);
    this.venue ??= await this.openVenue();
    void this.solve(this.venue, job);
  }

  private async openVenue(): Promise<Venue> {
    const { queue, logger = (line) => console.log(line) } = this.settings;
    if (queue !== undefined) return (await import('./queue/dispatcher.js')).openQueue(queue, logger);
    return openThreads(this.threads, () => this.ended(), this.orders.length - this.finished);
  }

  private async solve(venue: Venue, job: Job): Promise<void> {
    this.underWay.add(job);
    try {
      // A fault that is not the job's own is stored without a fingerprint, so that a rerun tries again.
      const line = await venue.run(job).catch((error) => errorJson(asKarushError(error), labelOf({ id: job.id })));
      if (this.ended()) return;
      this.store(line);
      await venue.forget?.(job);
    } catch (error) {
      this.failure ??= { error };
    } finally {
      this.underWay.delete(job);
      this.wake();
    }
  }

  /** A job that could not even be sent, as when its file is missing. Reruns do not pile up lines that say so. */
  private refuse(id: string, error: KarushError): void {
    const earlier = this.journal?.entries.get(id);
    if (earlier && earlier.fingerprint === undefined && earlier.code === error.code) this.skip(earlier);
    else this.store(errorJson(error, labelOf({ id })));
  }

  private store(line: string): void {
    const record: BatchRecord = JSON.parse(line);
    const { status } = record;
    this.journal?.append(line);
    this.settings.onLine?.(line, record);
    this.settings.onResult?.(record);
    this.count(status);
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
    if (!this.venue) return true;
    if (this.underWay.size >= this.venue.capacity) return false;
    if (this.settings.queue === undefined) return true;
    const models = [...new Set(Array.from(this.underWay, ({ model }) => model))];
    return models.length <= 1 || models.reduce((sum, model) => sum + bytesOf(model), 0) <= MOST_BYTES_UNDER_WAY;
  }

  private ended(): boolean {
    return this.over || this.failure !== undefined || this.settings.signal?.aborted === true;
  }

  private async until(ready: () => boolean): Promise<void> {
    while (!ready() && !this.ended()) await new Promise<void>((resolve) => (this.wake = resolve));
  }
}

function bytesOf(model: Job['model']): number {
  return 'bytes' in model ? model.bytes.length : 16 * model.graph.op.length;
}
