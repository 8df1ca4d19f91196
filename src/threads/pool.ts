import type { Pool as WorkerPool } from 'workerpool';
import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { ADDRESS_LIMIT_VARIABLE, importOnNode } from './node-only.js';
import type { Link } from './protocol.js';
import type { Methods } from '../worker.js';

const POLL_MS = 20;
/** Under a limit on address space: how much of it a thread should have, and the part of that for compiled code. */
const CRAMPED = { bytesPerThread: 2 ** 30, codeRangeSizeMb: 64 };

type Request<Name extends keyof Methods> = Parameters<Methods[Name]>[0];
type Reply<Name extends keyof Methods> = Awaited<ReturnType<Methods[Name]>>;

/** Worker threads in Node, and Web Workers in a browser. They keep the process alive until `close`. */
export class Pool {
  private readonly flag = typeof SharedArrayBuffer === 'function' && new Int32Array(new SharedArrayBuffer(4));
  private readonly ports = new Set<MessagePort>();
  private readonly poller?: ReturnType<typeof setInterval>;

  private constructor(
    private readonly workers: WorkerPool,
    readonly size: number,
    private readonly highsUrl: string | undefined,
    stopRequested: (() => boolean) | undefined,
  ) {
    if (stopRequested) this.poller = setInterval(() => stopRequested() && this.stop(), POLL_MS);
  }

  /** `threads` of 0 is one a core. Gives undefined where no worker can start, as when a bundler left its script behind. */
  static async open(threads: number, stopRequested?: () => boolean, most = Infinity): Promise<Pool | undefined> {
    let pool: Pool | undefined;
    try {
      const { default: workerpool } = await import('workerpool');
      const addressLimit = Number(globalThis.process?.env?.[ADDRESS_LIMIT_VARIABLE] ?? Infinity);
      const usual = Math.min(await coreCount(workerpool), Math.floor(addressLimit / CRAMPED.bytesPerThread));
      const size = Math.max(1, Math.min(most, threads || usual));
      const resourceLimits = addressLimit < Infinity ? { codeRangeSizeMb: CRAMPED.codeRangeSizeMb } : undefined;
      const browser = workerpool.platform === 'browser';
      const script = browser ? new URL('../../dist/lib/web-worker.js', import.meta.url) : nodeScript();
      const workers = workerpool.pool(script.href, {
        maxWorkers: size,
        workerOpts: { type: 'module' },
        // Flags such as --input-type are for the main script, and stop a thread from starting.
        workerThreadOpts: { execArgv: [], resourceLimits },
        workerTerminateTimeout: 1,
        // Node takes a file's URL only as an object, which `pool` does not.
        onCreateWorker: () => ({ script: script as unknown as string }),
      });
      const highsUrl = browser ? new URL('../../dist/lib/highs.wasm', import.meta.url).href : undefined;
      pool = new Pool(workers, size, highsUrl, stopRequested);
      await Promise.any(Array.from({ length: size }, async () => await workers.exec('methods')));
      return pool;
    } catch {
      await pool?.close();
      return undefined;
    }
  }

  /** Runs one of the worker's methods on the next free thread. */
  async run<Name extends keyof Methods>(
    method: Name,
    request: Request<Name>,
    on?: (payload: never) => void,
  ): Promise<Reply<Name>> {
    const channel = this.flag ? undefined : new MessageChannel();
    const link: Link = { stop: this.flag || channel!.port2, highsUrl: this.highsUrl };
    if (channel) this.ports.add(channel.port1);
    try {
      const options = { on: on as (payload: unknown) => void, transfer: channel && [channel.port2] };
      return await this.workers.exec(method, [request, link], options);
    } catch (error) {
      throw revived(error);
    } finally {
      if (channel) this.ports.delete(channel.port1);
      channel?.port1.close();
    }
  }

  /** Ends the threads, whatever they are doing. Requests that are under way are rejected. */
  async close(): Promise<void> {
    clearInterval(this.poller);
    this.stop();
    await this.workers.terminate(true);
  }

  private stop(): void {
    if (this.flag) Atomics.store(this.flag, 0, 1);
    for (const port of this.ports) port.postMessage('stop');
  }
}

/** The command is bundled into dist/; the library and these sources lie two folders down from the package's root. */
function nodeScript(): URL {
  const here = import.meta.url;
  return new URL(here.endsWith('.cjs') ? './worker.cjs' : '../../dist/worker.cjs', here);
}

async function coreCount({ platform, cpus }: { platform: string; cpus: number }): Promise<number> {
  if (platform === 'browser') return cpus || 2;
  return (await importOnNode<typeof import('node:os')>('node:os')).availableParallelism();
}

/** An error loses its class between threads. */
function revived(error: unknown): unknown {
  const { name, code, message } = error as KarushError;
  if (name === 'KarushError') return new KarushError(code, message);
  if (/memory limit|out of memory/i.test(message))
    return new KarushError(Code.OutOfMemory, 'A thread ran out of memory.');
  return error;
}
