import type { Hooks } from '../src/api/options.js';
import { compile } from '../src/autodiff/compile.js';
import { now } from '../src/core/monitor.js';
import type { Model } from '../src/index.js';
import { History } from '../src/report/history.js';
import { progressText } from '../src/report/progress.js';
import { landscapeOf, type Landscape, type Pair } from './landscape.js';
import type { Source, Update } from './messages.js';
import { lineOf, needingAwait, placedAt } from './mistakes.js';
import type { Answer, Compiled, Watcher } from './watched-library.js';

const UPDATE_SECONDS = 0.15;
/** Long enough for the browser to tell of a rejection that nobody handles. */
const SETTLING_MS = 10;

/** Ends a program that begins another solve after Stop. */
export class Stopped extends Error {}

/** One solve, and the points that it went through if it has two variables. */
interface Solve {
  readonly compiled?: Compiled;
  readonly path: Pair[];
}

/** Follows the solves of one program, of which the last is shown. */
export class Run implements Watcher {
  readonly log: string[] = [];
  readonly solvedModels = new WeakSet<Model>();
  shown?: Solve & { readonly result: Answer };
  /** Whether Stop kept the program from its end, or its last solve from a feasible point. */
  isCutShort = false;
  private solve: Solve = { path: [] };
  private readonly pending = new Set<Promise<unknown>>();
  private readonly began = now();
  private due = this.began + UPDATE_SECONDS;

  constructor(
    readonly controls: Source['controls'],
    readonly isStopped: () => boolean,
  ) {}

  begin({ logger, onProgress, signal }: Hooks, compiled?: Compiled): Hooks {
    const { isStopped } = this;
    if (isStopped()) {
      this.isCutShort = true;
      throw new Stopped('Stopped before there was a point to show.');
    }
    const history = new History();
    this.solve = { compiled, path: [] };
    if (compiled) this.solvedModels.add(compiled.model);
    return {
      logger: logger ?? ((line) => this.log.push(line)),
      // No event can arrive during a solve, so the signal asks for itself.
      signal: {
        get aborted() {
          return isStopped() || signal?.aborted === true;
        },
      } as AbortSignal,
      onProgress: (progress) => {
        onProgress?.(progress);
        history.record(progress);
        if (progress.type === 'iteration') this.visit(progress.x);
        if (now() < this.due) return;
        this.due = now() + UPDATE_SECONDS;
        const text = progressText(progress, now() - this.began);
        const log = this.log.splice(0);
        postMessage({ type: 'update', progress: text, course: history.course(), log } satisfies Update);
      },
    };
  }

  end<T extends Answer>(result: T): T {
    if ('x' in result) this.visit(result.x);
    const isFeasible = (answer?: Answer): boolean => answer !== undefined && (!('x' in answer) || answer.feasible);
    if (!isFeasible(result) && isFeasible(this.shown?.result) && this.isStopped()) this.isCutShort = true;
    else this.shown = { ...this.solve, result };
    return result;
  }

  track<T>(work: () => Promise<T>): Promise<T> {
    // After its first await, the work's stack no longer leads to the program.
    const call = new Error();
    const promise = work();
    this.pending.add(promise);
    const followed = promise
      .catch((error) => Promise.reject(placedAt(lineOf(call), error)))
      .finally(() => this.pending.delete(promise));
    return needingAwait(followed);
  }

  /** Waits for what the program began without `await`, and for whatever that begins. */
  async settle(): Promise<void> {
    do {
      await Promise.allSettled(this.pending);
      await new Promise((resolve) => setTimeout(resolve, SETTLING_MS));
    } while (this.pending.size > 0);
  }

  /** The points on the way are those of a race's first algorithm, so they are left out if another won. */
  landscape(contender = 'direct'): Landscape | undefined {
    const { compiled, path } = this.shown!;
    if (!compiled || path.length === 0) return undefined;
    return landscapeOf(compile(compiled.model.draft.localSnapshot()), contender === 'direct' ? path : path.slice(-1));
  }

  private visit(point: Float64Array): void {
    if (point.length === 2 && point.every(Number.isFinite)) this.solve.path.push([point[0], point[1]]);
  }
}
