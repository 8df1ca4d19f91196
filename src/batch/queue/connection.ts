import type { ConnectionOptions } from 'bullmq';
import type { Redis } from 'ioredis';
import { KarushError } from '../../core/errors.js';
import { Code } from '../../core/status.js';
import { importOnNode } from '../../threads/node-only.js';
import { Store } from './store.js';
import { parseQueueUrl } from './url.js';

export interface Connection {
  readonly bullmq: typeof import('bullmq');
  /** For the connections that BullMQ makes itself. */
  readonly options: ConnectionOptions;
  readonly store: Store;
  /** The URL without its credentials. */
  readonly address: string;
  /** Closes this connection, and BullMQ's `clients`. */
  close(...clients: Client[]): Promise<void>;
}

interface Client {
  close(): Promise<void>;
  disconnect(): Promise<void>;
}

/** How long to wait before trying a server again, and between heartbeats. */
export const RETRY_MS = 500;
const CONNECT_MS = 10_000;
const CLOSE_MS = 2000;
/** A cut cable closes no socket, so this many heartbeats without an answer count as a lost connection. */
const SILENT_BEATS = 6;

/** Commands wait while the server is away. `announce` hears when it goes, and when it is back. */
export async function connect(given: string, announce: (text: string) => void): Promise<Connection> {
  const { address, attempts } = parseQueueUrl(given);
  const [bullmq, { Redis }] = await Promise.all([
    importOnNode<typeof import('bullmq')>('bullmq'),
    importOnNode<typeof import('ioredis')>('ioredis'),
  ]).catch((error: NodeJS.ErrnoException) => {
    if (!error.code?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new KarushError(Code.OptionError, 'A queue needs two more packages. Run: npm install bullmq ioredis');
  });
  const impatient = { retryStrategy: () => null, connectTimeout: CONNECT_MS, commandTimeout: CONNECT_MS };
  const url = await firstAnswered(attempts, (attempt) => new Redis(attempt, impatient), address);

  const patient = { maxRetriesPerRequest: null, retryStrategy: () => RETRY_MS };
  const redis = new Redis(url, patient);
  const stopWatching = watch(redis, (reachable) =>
    announce(
      reachable
        ? `The queue at ${address} is back.`
        : `Lost the connection to the queue at ${address}. Waiting for it to come back.`,
    ),
  );
  return {
    bullmq,
    options: { url, ...patient },
    store: new Store(redis),
    address,
    async close(...clients) {
      stopWatching();
      await Promise.all(clients.map(closeSoon));
      redis.disconnect();
    },
  };
}

/** Tries the server once first, as the patient connections would wait for ever for one that is not there. */
async function firstAnswered(
  [url, ...others]: readonly string[],
  open: (url: string) => Redis,
  address: string,
): Promise<string> {
  const probe = open(url);
  try {
    await new Promise((resolve, reject) => probe.on('error', reject).ping().then(resolve, reject));
    return url;
  } catch (error) {
    const cause = causeOf(error as Error);
    if (others.length > 0 && cause.startsWith('WRONGPASS')) return firstAnswered(others, open, address);
    throw new KarushError(Code.FileError, `Cannot reach the queue at ${address}: ${cause}.`);
  } finally {
    probe.disconnect();
  }
}

/** Returns the way to end the watch. */
function watch(redis: Redis, onChange: (reachable: boolean) => void): () => void {
  let reachable = true;
  let unanswered = 0;
  const set = (now: boolean): void => {
    if (now !== reachable) onChange((reachable = now));
  };
  const lost = (): void => set(false);
  const answered = (): void => ((unanswered = 0), set(true));
  const heartbeat = setInterval(() => {
    if (unanswered === 0) redis.ping().then(answered, () => (unanswered = 0));
    if (++unanswered > SILENT_BEATS) lost();
  }, RETRY_MS);
  redis.on('close', lost).on('error', () => undefined);
  return () => {
    clearInterval(heartbeat);
    onChange = () => undefined;
  };
}

/** An orderly close needs the server, which may have gone. */
async function closeSoon(client: Client): Promise<void> {
  await new Promise<void>((resolve) => {
    const timer = setTimeout(() => {
      client.disconnect().catch(() => undefined);
      resolve();
    }, CLOSE_MS);
    const done = (): void => resolve(clearTimeout(timer));
    client.close().then(done, done);
  });
}

export function isFull(error: unknown): boolean {
  return /\bOOM\b/.test((error as Error).message);
}

/** Whether the server refused a command for a reason that passes: it is full, starting, busy or failing over. */
export function isPassing(error: unknown): boolean {
  return (
    isFull(error) ||
    /\b(LOADING|BUSY|READONLY|MISCONF|TRYAGAIN|ECONN\w+|EPIPE)\b|Connection is closed/.test((error as Error).message)
  );
}

export function causeOf(error: NodeJS.ErrnoException): string {
  return (error.message || String(error.code)).replace(/\.$/, '');
}
