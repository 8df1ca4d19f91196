import { fileError } from '../core/file-error.js';
import { asChosen, requireObjective } from '../formats/choices.js';
import { LIMITS } from '../formats/limits.js';
import { stubOf, type StoredModel } from '../formats/stored-model.js';
import { GivenOptions } from '../options/given.js';
import type { Reading } from '../options/reading.js';
import type { Options } from '../options/settings.js';
import { importOnNode } from '../threads/node-only.js';
import { encode } from './encoding.js';
import type { Job, Order } from './job.js';

/** A model file and the name files beside it, as they are on disk. */
async function fetchModel(path: string): Promise<StoredModel> {
  const fs = await importOnNode<typeof import('node:fs')>('node:fs');
  // A small Buffer is a window on a shared one, all of which would be copied to a thread.
  const read = (name: string): Uint8Array => {
    if (fs.statSync(name).size > LIMITS.fileBytes) throw new Error(`it is over the limit of ${LIMITS.fileBytes} bytes`);
    return new Uint8Array(fs.readFileSync(name));
  };
  const beside = (extension: string): Uint8Array | undefined =>
    fs.existsSync(stubOf(path) + extension) ? read(stubOf(path) + extension) : undefined;
  try {
    return { path, bytes: read(path), col: beside('.col'), row: beside('.row') };
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** The options of a whole batch, and the warnings that they earned. */
export interface SharedOptions {
  readonly options: Options;
  readonly reading: Reading;
  readonly warnings: readonly string[];
}

interface Loaded {
  readonly source: Order['model'];
  /** The `Reading`, as text. */
  readonly choice: string;
  readonly model: Job['model'];
  /** Of the model's content, wherever it lies. */
  readonly hash: string | undefined;
  readonly modelKey: string;
}

/** Turns orders into jobs. Many parameter sets in a row share one reading and one hash of their model. */
export class Sources {
  private last?: Loaded;
  private count = 0;

  /** Only `lasting` jobs get fingerprints, and keys that mean the same in another run or on another machine. */
  constructor(private readonly lasting: boolean) {}

  /** The order's own options override the `shared` ones. The fingerprint changes with all that can change the result. */
  async jobFor(order: Order, shared: SharedOptions): Promise<Job> {
    const warnings = [...shared.warnings];
    const own = new GivenOptions((text) => warnings.push(text)).addAll(order.options ?? {});
    const options = { ...shared.options, ...own.controls() };
    const { model, modelKey, hash: modelHash } = await this.load(order.model, { ...shared.reading, ...own.reading });
    const job = { ...order, model, modelKey, options, warnings };
    if (!this.lasting) return job;
    const deciding = { ...options, threads: undefined, outlev: undefined };
    return { ...job, fingerprint: await hash([order.id, modelHash, sorted(order.parameters), sorted(deciding)]) };
  }

  private async load(source: Order['model'], { objno, relax }: Reading): Promise<Loaded> {
    const reading = objno !== undefined || relax ? { objno, relax: relax === true } : undefined;
    const choice = JSON.stringify(reading ?? {});
    if (this.last?.source === source && this.last.choice === choice) return this.last;
    const isFile = typeof source === 'string';
    if (!isFile) requireObjective('the model', (objno ?? 1) - 1, 1);
    const model = isFile ? { ...(await fetchModel(source)), reading } : asChosen(source, reading ?? {});
    const content = this.lasting ? await hash({ ...model, path: undefined }) : undefined;
    // The path is in a file's messages, and its extension tells the format.
    const modelKey = content ? await hash([content, isFile && source]) : String(this.count++);
    return (this.last = { source, choice, model, hash: content, modelKey });
  }
}

async function hash(data: unknown): Promise<string> {
  const { createHash } = await importOnNode<typeof import('node:crypto')>('node:crypto');
  return createHash('sha256').update(encode(data)).digest('hex').slice(0, 32);
}

function sorted(record: object | undefined): [string, unknown][] {
  const entries = Object.entries(record ?? {}).filter(([, value]) => value !== undefined);
  return entries.sort(([a], [b]) => (a < b ? -1 : 1));
}
