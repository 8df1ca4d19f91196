// The script that each worker thread runs.
import workerpool from 'workerpool';
import { compile } from './autodiff/compile.js';
import { loadForLarge } from './autodiff/large-models.js';
import { Executor, type RepeatJob } from './batch/execute.js';
import type { Job } from './batch/job.js';
import { measure } from './batch/tune/measure.js';
import type { SolverEvent } from './core/events.js';
import { createMonitor, now, type Monitor } from './core/monitor.js';
import type { Result } from './core/result.js';
import { runAsync, type Task } from './core/task.js';
import { locateHighs } from './lp/highs.js';
import { raceInTurn, withIterates } from './solve/race.js';
import { prepare, type Session } from './solve/session.js';
import { pack, type Bundle } from './threads/bundle.js';
import { helperFor } from './threads/helper.js';
import { crewOf } from './threads/mailbox.js';
import { clockOffset, type Link, type SolveRequest } from './threads/protocol.js';

const REPORT_SECONDS = 0.05;

const executor = new Executor();
let prepared: { key: number | undefined; sessions: Session[] } | undefined;

async function solve(request: SolveRequest, link: Link): Promise<Result> {
  const { model, key, field, start, seat } = request;
  const outbox = new Outbox();
  const stopRequested = attach(link);
  const monitor: Monitor = createMonitor({
    // A start of a multistart, or an entry of a race, has other threads beside it already.
    helper: request.isAlone ? await helperFor(model, field[0]) : undefined,
    deadline: request.deadline - clockOffset(),
    maxEvaluations: request.maxEvaluations,
    // Polled even inside a long call into the LP solver, when nothing else could send what has gathered.
    stopRequested: () => (outbox.sendIfDue(), stopRequested()),
    emit: request.reportsEvents ? (event) => outbox.add(event, monitor) : undefined,
    crew: seat && crewOf(seat.mailboxes, seat.rank),
  });
  if (key === undefined || prepared?.key !== key) {
    await loadForLarge(model);
    const subject = { problem: compile(model), model };
    prepared = { key, sessions: await Promise.all(field.map((settings) => prepare(subject, settings, true))) };
  }
  const { sessions } = prepared;
  const solveFirst = (own: Monitor): Task<Result> => sessions[0].solveOnce(start, own);
  const task =
    field.length === 1
      ? request.isRace
        ? withIterates(solveFirst, monitor)
        : solveFirst(monitor)
      : raceInTurn(
          field,
          (entry, own) => sessions[field.indexOf(entry)].solveOnce(start, own),
          monitor,
          model.maximize,
        );
  const result = await runAsync(task);
  outbox.send();
  return result;
}

/** Takes up what a request's link offers, and returns the test for a stop. */
function attach({ stop, highsUrl }: Link): () => boolean {
  if (highsUrl) locateHighs(highsUrl);
  if (stop instanceof Int32Array) return () => Atomics.load(stop, 0) !== 0;
  let stopped = false;
  stop.onmessage = () => (stopped = true);
  return () => stopped;
}

/** Sends events in bundles, as a search has one for every node. */
class Outbox {
  private bundle: Bundle = [];
  private due = 0;

  add(event: SolverEvent, { counts }: Monitor): void {
    pack(this.bundle, event, counts);
    this.sendIfDue();
  }

  sendIfDue(): void {
    if (this.bundle.length > 0 && now() >= this.due) this.send();
  }

  send(): void {
    if (this.bundle.length > 0) workerpool.workerEmit(this.bundle);
    this.bundle = [];
    this.due = now() + REPORT_SECONDS;
  }
}

const methods = {
  solve,
  execute: (job: Job, link: Link) => executor.execute(job, attach(link)),
  executeIfHeld: (job: RepeatJob, link: Link) =>
    executor.holds(job) ? executor.execute(job, attach(link)) : undefined,
  measure: (job: Parameters<typeof measure>[0], link: Link) => measure(job, attach(link)),
};
export type Methods = typeof methods;

workerpool.worker(methods);
