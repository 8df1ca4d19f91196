import workerpool from 'workerpool';
import type { SolverEvent } from '../core/events.js';
import { createMonitor, now, type Monitor } from '../core/monitor.js';
import { pack, type Bundle } from './bundle.js';
import { clockOffset, type Limits } from './protocol.js';

const REPORT_SECONDS = 0.05;

/** Sends a worker's events in bundles, as a search has one for every node. */
export class Outbox {
  private bundle: Bundle = [];
  private due = 0;

  monitorFor({ deadline, maxEvaluations, reportsEvents }: Limits, stopRequested: () => boolean): Monitor {
    const monitor: Monitor = createMonitor({
      deadline: deadline - clockOffset(),
      maxEvaluations,
      // Polled even inside a long call into the LP solver, when nothing else could send what has gathered.
      stopRequested: () => (this.sendIfDue(), stopRequested()),
      emit: reportsEvents ? (event) => this.add(event, monitor) : undefined,
    });
    return monitor;
  }

  send(): void {
    if (this.bundle.length > 0) workerpool.workerEmit(this.bundle);
    this.bundle = [];
    this.due = now() + REPORT_SECONDS;
  }

  private add(event: SolverEvent, { counts }: Monitor): void {
    pack(this.bundle, event, counts);
    // A solution must be out before a step from which the thread may not come back in time.
    if (event.type === 'node' && event.x) this.send();
    else this.sendIfDue();
  }

  private sendIfDue(): void {
    if (this.bundle.length > 0 && now() >= this.due) this.send();
  }
}
