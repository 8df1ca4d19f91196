import { fileError } from '../core/file-error.js';
import { LIMITS } from '../formats/limits.js';
import { stubOf, type StoredModel } from '../formats/stored-model.js';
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

/** Turns orders into jobs. Many parameter sets in a row share one reading and one hash of their model. */
export class Sources {
  private last?: { source: Order['model']; model: Job['model']; modelKey: string };
  private count = 0;

  /** Only keys that are `lasting` mean the same in another run or on another machine. */
  constructor(readonly lasting: boolean) {}

  async jobFor(order: Order): Promise<Job> {
    const source = order.model;
    if (this.last?.source !== source) {
      const model = typeof source === 'string' ? await fetchModel(source) : source;
      const modelKey = this.lasting ? await hash({ ...model, path: undefined }) : String(this.count++);
      this.last = { source, model, modelKey };
    }
    return { ...order, model: this.last.model, modelKey: this.last.modelKey };
  }
}

/** Changes with anything that can change the job's result. */
export function fingerprintOf({ id, modelKey, parameters = {}, options }: Job): Promise<string> {
  return hash([id, modelKey, sorted(parameters), sorted({ ...options, threads: undefined, outlev: undefined })]);
}

async function hash(data: unknown): Promise<string> {
  const { createHash } = await importOnNode<typeof import('node:crypto')>('node:crypto');
  return createHash('sha256').update(encode(data)).digest('hex').slice(0, 32);
}

function sorted(record: object): [string, unknown][] {
  const entries = Object.entries(record ?? {}).filter(([, value]) => value !== undefined);
  return entries.sort(([a], [b]) => (a < b ? -1 : 1));
}
