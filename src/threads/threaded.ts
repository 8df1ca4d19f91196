import type { Algorithm, IterationEvent } from '../core/events.js';
import { createMonitor, interruption, isCutShort, now, silenced, type Monitor } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import { runAsync } from '../core/task.js';
import { Multistart } from '../solve/multistart.js';
import { contenders, Standings } from '../solve/race.js';
import { workDone } from '../solve/result.js';
import { prepare } from '../solve/session.js';
import { LastHeard } from './last-heard.js';
import { createMailboxes, dismiss } from './mailbox.js';
import { Pool } from './pool.js';
import { isSearch, type Job, type SolveRequest } from './protocol.js';
import { ListenerError, relayed, rethrow } from './relay.js';
import { POLL_MS } from './reserve.js';

/** How long after a stop or the time limit a solve's threads have to answer. */
const OVERDUE_MS = 1000;
/** Once a limit is reached and one contender has answered, how long the others have to end their iterations. */
const GRACE_MS = 300;
/** Unless threads were asked for, a multistart that is over by then never pays for starting them. */
const SOLO_SECONDS = 0.5;
/** How far the threads may run ahead of a slow start, whose result must be recorded before theirs. */
const STARTS_AHEAD_PER_THREAD = 8;

// Each of `aside` and `race` gives undefined if no thread could be started.

/** One solve on one worker, or on several if they can share its search. */
export function aside(job: Job): Promise<Result | undefined> {
  const { problem, settings, monitor } = job;
  const field = [settings];
  if (!isShared(job)) return inTime(job, 1, (pool, heard) => solveOn(pool, heard, { field, isAlone: true }));
  return inTime(job, settings.threads, (pool, heard) => {
    const mailboxes = createMailboxes(pool.size, problem.n + problem.m);
    const answer = solveOn(pool, heard, { field, seat: { mailboxes, rank: 0 } });
    // The first thread counts the others' work, and says so if one of them fails.
    const helping = { ...job, monitor: createMonitor({ deadline: monitor.deadline }) };
    for (let rank = 1; rank < pool.size; rank++) {
      const leave = (): void => dismiss(mailboxes, rank);
      solveOn(pool, helping, { field, seat: { mailboxes, rank } }).then(leave, leave);
    }
    return answer;
  });
}

/** The course of a search depends on the number of threads, so that number is never taken from the machine. */
function isShared(job: Job): boolean {
  const { settings, monitor } = job;
  const canShare = typeof SharedArrayBuffer === 'function' && monitor.maxEvaluations === Infinity;
  return settings.threads > 1 && isSearch(job) && canShare && settings.mip_solutions === 1;
}

/** Every contender gets a thread, however few the cores, unless `threads` says that some must share. */
export function race(job: Job): Promise<Result | undefined> {
  const { settings, monitor, problem } = job;
  const all = contenders(settings);
  const size = Math.min(settings.threads || all.length, all.length);
  return inTime(job, size, async (pool, heard) => {
    const standings = new Standings(monitor, problem.maximize);
    const running = new Set<Promise<Result>>();
    let hasIterated = false;
    const emit: Monitor['emit'] = (event) => (
      (hasIterated ||= event.type === 'iteration'),
      heard.monitor.emit?.(event)
    );
    for (let thread = 0; thread < size; thread++) {
      const field = all.filter((_, i) => i % size === thread);
      const run = solveOn(
        pool,
        { ...job, monitor: { ...monitor, emit: thread ? undefined : emit } },
        { field, isRace: true },
      );
      running.add(run);
    }
    await collect(running, standings, monitor);
    const result = standings.result!;
    // The listeners follow the first thread, which may not even have begun.
    if (!hasIterated && result.iterates?.length) emit(lastIterationOf(result, problem.maximize));
    return result;
  });
}

function lastIterationOf(result: Result, maximize: boolean): IterationEvent {
  const { x, constraints, duals, reducedCosts, method, iterates } = result;
  const [lambda, z] = [duals, reducedCosts].map((prices) => prices.map((price) => (maximize ? price : -price)));
  const point = (): ReturnType<IterationEvent['point']> => ({ x, constraints, lambda, z });
  return { ...iterates!.at(-1)!, algorithm: method as Algorithm, stepNorm: 0, step: method, point };
}

/** Waits until the race is won or over. A thread that fails matters only if no other gives a result. */
function collect(runs: Set<Promise<Result>>, standings: Standings, monitor: Monitor): Promise<void> {
  let watch: ReturnType<typeof setInterval>;
  return new Promise<void>((resolve, reject) => {
    let limitSeen = false;
    watch = setInterval(() => {
      if (limitSeen) resolve();
      limitSeen = standings.result !== undefined && interruption(monitor, false) !== undefined;
    }, GRACE_MS);
    const settle = async (run: Promise<Result>): Promise<void> => {
      const result = await run.catch((error) => {
        if (error instanceof ListenerError) reject(error);
        throw error;
      });
      try {
        if (runs.size > 0 && standings.add(result)) resolve();
      } catch (error) {
        reject(error);
      }
    };
    void Promise.allSettled([...runs].map(settle)).then((endings) => {
      const failure = endings.find((ending) => ending.status === 'rejected');
      if (failure && !standings.result) reject(failure.reason);
      else resolve();
    });
  }).finally(() => {
    clearInterval(watch);
    runs.clear();
  });
}

export async function multistart(job: Job): Promise<Result> {
  const { problem, model, settings, monitor } = job;
  const search = new Multistart(problem, job.start, settings, monitor);
  const session = await prepare({ problem, model }, settings, true);
  const solveHere = (until?: number): Promise<void> =>
    runAsync(search.inTurn((start, quiet) => session.solveOnce(start, quiet), until));
  if (settings.threads === 0) await solveHere(now() + SOLO_SECONDS);
  if (search.remaining > 0) {
    await withPool(job, settings.threads, (pool) => spreadStarts(pool, search, job), search.remaining);
  }
  await solveHere();
  return search.result();
}

async function spreadStarts(pool: Pool, search: Multistart, job: Job): Promise<undefined> {
  const quiet = { ...job, monitor: silenced(job.monitor) };
  const pending: Promise<Result>[] = [];
  for (;;) {
    while (search.remaining > 0 && pending.length < STARTS_AHEAD_PER_THREAD * pool.size) {
      const run = solveOn(pool, { ...quiet, start: search.next() }, { field: [job.settings], key: 0 });
      // It is awaited in its turn, or abandoned when the pool closes.
      run.catch(() => undefined);
      pending.push(run);
    }
    const next = pending.shift();
    if (!next || search.decided) return undefined;
    search.record(await next);
  }
}

/** As `withPool`, but a stop or the time limit is answered even if the threads do not answer it. */
async function inTime(
  job: Job,
  threads: number,
  use: (pool: Pool, heard: Job) => Promise<Result>,
): Promise<Result | undefined> {
  const { monitor } = job;
  const lastHeard = new LastHeard(job);
  const emit: Monitor['emit'] = (event) => (lastHeard.hear(event), monitor.emit?.(event));
  let watch: ReturnType<typeof setInterval> | undefined;
  const result = await withPool(job, threads, (pool) => {
    // Polls are counted, so that time in which this thread could not have heard an answer is not.
    let polls = 0;
    const overdue = new Promise<undefined>((resolve) => {
      watch = setInterval(() => isCutShort(monitor) && ++polls * POLL_MS >= OVERDUE_MS && resolve(undefined), POLL_MS);
    });
    return Promise.race([use(pool, { ...job, monitor: { ...monitor, emit } }), overdue]);
  }).finally(() => clearInterval(watch));
  return result ?? (isCutShort(monitor) ? lastHeard.result() : undefined);
}

async function withPool(
  { monitor }: Job,
  threads: number,
  use: (pool: Pool) => Promise<Result | undefined>,
  most?: number,
): Promise<Result | undefined> {
  const began = now();
  const givesUp = (): boolean => isCutShort(monitor);
  const pool = await Pool.open(threads, { stopRequested: monitor.stopRequested, most, claim: 'waits', givesUp });
  if (!pool) {
    const text = 'No worker thread could be started, so the solve runs on this one.';
    if (!givesUp()) monitor.emit?.({ type: 'note', text });
    return undefined;
  }
  try {
    const result = await use(pool).catch(rethrow);
    return result && { ...result, ...workDone(monitor, began) };
  } finally {
    pool.close();
  }
}

function solveOn(
  pool: Pool,
  { model, start, monitor }: Job,
  what: Pick<SolveRequest, 'field' | 'key' | 'seat' | 'isAlone' | 'isRace'>,
): Promise<Result> {
  return relayed(monitor, (limits, hear) => pool.run('solve', { ...what, ...limits, model, start }, hear));
}
