import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import type { Methods } from '../worker.js';
import type { Link } from './protocol.js';
import { borrow, type Claim, giveBack, inBackground, POLL_MS } from './reserve.js';
import { type Team, usualThreadCount } from './team.js';

/** How long the requests that a pool leaves behind, such as the losers of a race, have to heed the stop. */
const PARTING_MS = 500;

type Request<Name extends keyof Methods> = Parameters<Methods[Name]>[0];
type Reply<Name extends keyof Methods> = Awaited<ReturnType<Methods[Name]>>;

interface PoolOptions {
  /** Passed on to the threads. */
  readonly stopRequested?: () => boolean;
  readonly most?: number;
  readonly claim?: Claim;
  /** Asked while the pool waits for threads. */
  readonly givesUp?: () => boolean;
}

/** The threads of one solve or batch, on loan from the process's reserve. They keep the process alive until `close`. */
export class Pool {
  private readonly flag = typeof SharedArrayBuffer === 'function' && new Int32Array(new SharedArrayBuffer(4));
  private readonly ports = new Set<MessagePort>();
  private readonly poller?: ReturnType<typeof setInterval>;
  /** The requests under way, each with the way to reject it. */
  private readonly running = new Map<PromiseLike<unknown>, (error: Error) => void>();
  private readonly loan: number;
  private isClosed = false;

  private constructor(
    private readonly team: Team,
    private readonly claim: Claim,
    stopRequested: (() => boolean) | undefined,
  ) {
    this.loan = ++team.loans;
    if (stopRequested) this.poller = setInterval(() => stopRequested() && this.stop(), POLL_MS);
  }

  /** `threads` of 0 is one a core. Undefined if there are none to be had. */
  static async open(threads: number, options: PoolOptions = {}): Promise<Pool | undefined> {
    const { stopRequested, most = Infinity, claim = 'insists', givesUp = () => false } = options;
    try {
      const team = await borrow(Math.max(1, Math.min(most, threads || (await usualThreadCount()))), claim, givesUp);
      return team && new Pool(team, claim, stopRequested);
    } catch {
      // A bundler has left the package of the workers out.
      return undefined;
    }
  }

  get size(): number {
    return this.team.size;
  }

  /** Runs one of the worker's methods on the next free thread. `hear` gets its messages until the pool closes. */
  async run<Name extends keyof Methods>(
    method: Name,
    request: Request<Name>,
    hear?: (message: never) => void,
  ): Promise<Reply<Name>> {
    if (this.isClosed) throw new Error('the pool is closed');
    const channel = this.flag ? undefined : new MessageChannel();
    const link: Link = { stop: this.flag || channel!.port2, highsUrl: this.team.highsUrl, loan: this.loan };
    const on = (message: unknown): void => void (this.isClosed || hear?.(message as never));
    const reply = this.team.workers.exec(method, [request, link], { on, transfer: channel && [channel.port2] });
    if (channel) this.ports.add(channel.port1);
    try {
      return await new Promise<Reply<Name>>((resolve, reject) => {
        this.running.set(reply, reject);
        reply.then((value) => resolve(value as Reply<Name>), reject);
      });
    } catch (error) {
      throw revived(error);
    } finally {
      this.running.delete(reply);
      if (channel) this.ports.delete(channel.port1);
      channel?.port1.close();
    }
  }

  /** Stops the requests that are under way, and rejects them. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearInterval(this.poller);
    this.stop();
    const { team, claim, running } = this;
    if (running.size === 0) return giveBack(team, claim, false);
    for (const reject of running.values()) reject(new Error('the pool is closed'));
    team.keepProcessAlive(false);
    const late = new Promise((resolve) => inBackground(PARTING_MS, () => resolve('late')));
    void Promise.race([Promise.allSettled(running.keys()), late]).then((end) => giveBack(team, claim, end === 'late'));
  }

  private stop(): void {
    if (this.flag) Atomics.store(this.flag, 0, 1);
    for (const port of this.ports) port.postMessage('stop');
  }
}

/** An error loses its class between threads. */
function revived(error: unknown): unknown {
  const { name, code, message } = error as KarushError;
  if (name === 'KarushError') return new KarushError(code, message);
  if (/memory limit|out of memory/i.test(message))
    return new KarushError(Code.OutOfMemory, 'A thread ran out of memory.');
  return error;
}
