// The script that each worker thread runs.
import workerpool from 'workerpool';
import { callbackSubject } from './api/callback-problem.js';
import { type CallbackRequest, RemoteCaller } from './api/callback-remote.js';
import { compile } from './autodiff/compile.js';
import { loadForLarge } from './autodiff/large-models.js';
import { Executor, type RepeatJob } from './batch/execute.js';
import type { Job } from './batch/job.js';
import { measure } from './batch/tune/measure.js';
import type { Monitor } from './core/monitor.js';
import type { Result } from './core/result.js';
import { runAsync, type Task } from './core/task.js';
import { locateHighs } from './lp/highs.js';
import { raceInTurn, withIterates } from './solve/race.js';
import { prepare, startOf } from './solve/session.js';
import type { Session } from './solve/subject.js';
import { helperFor } from './threads/helper.js';
import { crewOf } from './threads/mailbox.js';
import { Outbox } from './threads/outbox.js';
import type { Link, SolveRequest } from './threads/protocol.js';

let loan = 0;
let executor = new Executor();
let prepared: { key: number | undefined; sessions: Session[] } | undefined;

async function solve(request: SolveRequest, link: Link): Promise<Result> {
  const { model, key, field, start, seat } = request;
  const outbox = new Outbox();
  const monitor: Monitor = {
    ...outbox.monitorFor(request, attach(link)),
    // A start of a multistart, or an entry of a race, has other threads beside it already.
    helper: request.isAlone ? await helperFor(model, field[0]) : undefined,
    crew: seat && crewOf(seat.mailboxes, seat.rank),
  };
  if (key === undefined || prepared?.key !== key) {
    prepared = undefined;
    await loadForLarge(model);
    const subject = { problem: compile(model), model };
    prepared = { key, sessions: await Promise.all(field.map((settings) => prepare(subject, settings, true))) };
  }
  const { sessions } = prepared;
  if (key === undefined) prepared = undefined;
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

/** The solve of a model whose callbacks stay on the caller's thread. */
async function solveCallbacks(request: CallbackRequest, link: Link): Promise<Result> {
  const { shape, frame, settings } = request;
  const outbox = new Outbox();
  const caller = new RemoteCaller(request, outbox.monitorFor(request, attach(link)), (count) => {
    outbox.send();
    workerpool.workerEmit(count);
  });
  const { monitor } = caller;
  const subject = callbackSubject(shape, caller, frame, settings, () => void monitor.counts.functionEvaluations++);
  const session = await prepare(subject, settings, true);
  const result = await runAsync(session.solve(startOf(frame), monitor));
  outbox.send();
  return result;
}

/** Takes up what a request's link offers, and returns the test for a stop. */
function attach(link: Link): () => boolean {
  const { stop, highsUrl } = link;
  if (link.loan !== loan) [loan, executor, prepared] = [link.loan, new Executor(), undefined];
  if (highsUrl) locateHighs(highsUrl);
  if (stop instanceof Int32Array) return () => Atomics.load(stop, 0) !== 0;
  let stopped = false;
  stop.onmessage = () => (stopped = true);
  return () => stopped;
}

const methods = {
  solve,
  solveCallbacks,
  execute(job: Job, link: Link): Promise<string> {
    const stopRequested = attach(link);
    return executor.execute(job, stopRequested);
  },
  executeIfHeld(job: RepeatJob, link: Link): Promise<string> | undefined {
    const stopRequested = attach(link);
    return executor.holds(job) ? executor.execute(job, stopRequested) : undefined;
  },
  measure: (job: Parameters<typeof measure>[0], link: Link) => measure(job, attach(link)),
};
export type Methods = typeof methods;

workerpool.worker(methods);
