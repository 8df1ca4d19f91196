import type { Job, News, Request } from './messages.js';
import { createStopToken, requestStop } from './stop-token.js';

/** A worker that has not answered a stop by then is inside a very long step, or the model's own endless loop. */
const PATIENCE_MS = 5000;

interface Run {
  readonly stopToken: string;
  progress?: string;
  stopTimer?: ReturnType<typeof setTimeout>;
}

/** Runs one job at a time in a worker, which is kept for the next. */
export class Runner {
  private worker?: Worker;
  private run?: Run;

  constructor(private readonly hear: (news: News) => void) {}

  get isBusy(): boolean {
    return this.run !== undefined;
  }

  /** In place of any job that is running. */
  start(job: Job): void {
    this.cancel();
    this.run = { stopToken: createStopToken() };
    this.worker ??= this.spawn();
    this.worker.postMessage({ ...job, stopToken: this.run.stopToken } satisfies Request);
  }

  /** Asks for the best point so far. */
  stop(): void {
    const { run } = this;
    if (!run) return;
    requestStop(run.stopToken);
    const message = run.progress
      ? `Stopped in the middle of a step, so the point is lost. It had reached: ${run.progress}`
      : 'Stopped before there was a point to show.';
    run.stopTimer ??= setTimeout(() => this.abandon(message), PATIENCE_MS);
  }

  /** Drops the job that is running, unheard. */
  cancel(): void {
    if (!this.run) return;
    this.finish();
    this.worker!.terminate();
    this.worker = undefined;
  }

  private finish(): void {
    const { stopToken, stopTimer } = this.run!;
    this.run = undefined;
    requestStop(stopToken);
    clearTimeout(stopTimer);
  }

  private abandon(message: string): void {
    if (!this.run) return;
    this.cancel();
    this.hear({ type: 'failed', message, log: [] });
  }

  private spawn(): Worker {
    const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }: MessageEvent<News>) => {
      if (worker !== this.worker) return;
      if (data.type === 'printed') return this.hear(data);
      if (!this.run) return;
      if (data.type === 'update') this.run.progress = data.progress;
      else this.finish();
      this.hear(data);
    };
    worker.onerror = (event) => this.abandon(event.message || 'The solver could not be loaded.');
    return worker;
  }
}
