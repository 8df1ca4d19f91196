import highsUrl from 'highs/runtime?url';
import type { Hooks } from '../src/api/options.js';
import { compile } from '../src/autodiff/compile.js';
import { now } from '../src/core/monitor.js';
import type { Model } from '../src/index.js';
import { locateHighs } from '../src/lp/highs.js';
import { History } from '../src/report/history.js';
import { progressText } from '../src/report/progress.js';
import { landscapeOf, type Landscape, type Pair } from './landscape.js';
import type { Ending, Request, Update } from './messages.js';
import { lineOf, runSource } from './run-source.js';
import { watchStopToken } from './stop-token.js';
import { watchWith, type Solved, type Watcher } from './watched-library.js';

const UPDATE_SECONDS = 0.15;
const MOST_PRINTED = 2000;

locateHighs(highsUrl);

onmessage = async ({ data }: MessageEvent<Request>): Promise<void> => {
  postMessage(await solve(data).catch(failure));
};

function failure(thrown: unknown): Ending {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const isPlain = error.name === 'Error' || error.name === 'KarushError';
  return { type: 'failed', message: isPlain ? error.message : String(error), line: lineOf(error) };
}

async function solve({ source, options, stopToken }: Request): Promise<Ending> {
  const run = new Run(options, watchStopToken(stopToken));
  const printed: string[] = [];
  console.log = (...values: unknown[]): unknown =>
    printed.length < MOST_PRINTED && printed.push(values.map(textOf).join(' '));
  watchWith(run);
  await runSource(source, (line) => run.log.push(line));
  if (!run.result)
    throw new Error('The program solved nothing. Call model.solve(), or end it with "export default model".');
  const report = await run.result.reportData(source.fileName);
  return { type: 'solved', report, landscape: run.landscape(), log: run.log, printed };
}

function textOf(value: unknown): string {
  const isData =
    Array.isArray(value) || ArrayBuffer.isView(value) || (value && value.toString === Object.prototype.toString);
  if (!isData) return String(value);
  return JSON.stringify(value, (_, part: unknown) => (part instanceof Float64Array ? Array.from(part) : part));
}

/** Follows the solves of one program, of which the last is shown. */
class Run implements Watcher {
  readonly log: string[] = [];
  result: Solved | undefined;
  /** The last model, if it has two variables, and the points that its solve went through. */
  private plane: { model: Model; path: Pair[] } | undefined;
  private readonly began = now();
  private due = this.began + UPDATE_SECONDS;

  constructor(
    readonly controls: Request['options'],
    private readonly isStopped: () => boolean,
  ) {}

  begin({ logger, onProgress, signal }: Hooks, model?: Model): Hooks {
    const { isStopped } = this;
    const history = new History();
    this.plane = model?.variables.length === 2 ? { model, path: [] } : undefined;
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
        postMessage({
          type: 'update',
          progress: text,
          course: history.course(),
          log: this.log.splice(0),
        } satisfies Update);
      },
    };
  }

  end<T extends Solved>(result: T): T {
    if ('x' in result) this.visit(result.x);
    this.result = result;
    return result;
  }

  landscape(): Landscape | undefined {
    const { plane } = this;
    return plane?.path.length ? landscapeOf(compile(plane.model.draft.localSnapshot()), plane.path) : undefined;
  }

  private visit([x, y]: Float64Array): void {
    if (Number.isFinite(x + y)) this.plane?.path.push([x, y]);
  }
}
