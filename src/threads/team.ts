import type { Pool as WorkerPool } from 'workerpool';
import { lazy } from '../core/lazy.js';
import { ADDRESS_LIMIT_VARIABLE, importOnNode } from './node-only.js';

/** Under a limit on address space: how much of it a thread should have, and the part of that for compiled code. */
const CRAMPED = { bytesPerThread: 2 ** 30, codeRangeSizeMb: 64 };

const addressLimit = (): number => Number(globalThis.process?.env?.[ADDRESS_LIMIT_VARIABLE] ?? Infinity);

/** One thread for each core, as far as the address space allows. */
export const usualThreadCount = lazy(async (): Promise<number> => {
  const { platform, cpus } = (await import('workerpool')).default;
  const cores =
    platform === 'browser'
      ? cpus || 2
      : (await importOnNode<typeof import('node:os')>('node:os')).availableParallelism();
  return Math.max(1, Math.min(cores, Math.floor(addressLimit() / CRAMPED.bytesPerThread)));
});

/** Some worker threads in Node, or Web Workers in a browser, with a queue of requests. */
export class Team {
  /** How many pools it has served. */
  loans = 0;

  private constructor(
    readonly workers: WorkerPool,
    readonly size: number,
    /** In a browser, where the page's bundler put the LP solver. */
    readonly highsUrl: string | undefined,
  ) {}

  /** Undefined where no worker can start, as when a bundler left its script behind. */
  static async start(size: number): Promise<Team | undefined> {
    let team: Team | undefined;
    try {
      const { default: workerpool } = await import('workerpool');
      const resourceLimits = addressLimit() < Infinity ? { codeRangeSizeMb: CRAMPED.codeRangeSizeMb } : undefined;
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
      team = new Team(workers, size, highsUrl);
      await Promise.any(Array.from({ length: size }, async () => await workers.exec('methods')));
      return team;
    } catch {
      await team?.end();
      return undefined;
    }
  }

  /** Whether Node waits for these threads before it exits. */
  keepProcessAlive(keeps: boolean): void {
    // workerpool has no call for this. A Web Worker has neither method.
    const { workers } = this.workers as unknown as { workers: { worker?: { ref?(): void; unref?(): void } }[] };
    for (const { worker } of workers) worker?.[keeps ? 'ref' : 'unref']?.();
  }

  /** Ends the threads, whatever they are doing. Requests that are under way are rejected. */
  async end(): Promise<void> {
    await this.workers.terminate(true);
  }
}

/** The command is bundled into dist/; the library and these sources lie two folders down from the package's root. */
function nodeScript(): URL {
  const here = import.meta.url;
  return new URL(here.endsWith('.cjs') ? './worker.cjs' : '../../dist/worker.cjs', here);
}
