import { createMonitor, interruption, now, silenced, type Counts, type Monitor, type Phase } from '../core/monitor.js';
import type { Problem, Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { runAsync } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { hasDisjunctions } from '../graph/disjunctions.js';
import type { Settings } from '../options/settings.js';
import { Multistart } from '../solve/multistart.js';
import { contenders, Standings } from '../solve/race.js';
import { workDone } from '../solve/result.js';
import { prepare } from '../solve/session.js';
import { unpack, type Bundle } from './bundle.js';
import { createMailboxes, dismiss } from './mailbox.js';
import { Pool } from './pool.js';
import { clockOffset, type SolveRequest } from './protocol.js';

export interface Job {
  readonly problem: Problem;
  readonly model: AlgebraicModel;
  readonly start: Start;
  readonly settings: Settings;
  readonly monitor: Monitor;
}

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
  if (!isShared(job)) return withPool(job, 1, (pool) => solveOn(pool, job, { field, isAlone: true }));
  return withPool(job, settings.threads, (pool) => {
    const mailboxes = createMailboxes(pool.size, problem.n + problem.m);
    const answer = solveOn(pool, job, { field, seat: { mailboxes, rank: 0 } });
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
function isShared({ problem, model, settings, monitor }: Job): boolean {
  const isSearch = problem.integer.includes(1) || hasDisjunctions(model) || settings.global === 'yes';
  const canShare = typeof SharedArrayBuffer === 'function' && monitor.maxEvaluations === Infinity;
  return settings.threads > 1 && isSearch && canShare && settings.mip_solutions === 1;
}

/** Every contender gets a thread, however few the cores, unless `threads` says that some must share. */
export function race(job: Job): Promise<Result | undefined> {
  const { settings, monitor, problem } = job;
  const all = contenders(settings);
  const size = Math.min(settings.threads || all.length, all.length);
  return withPool(job, size, async (pool) => {
    const standings = new Standings(monitor, problem.maximize);
    const running = new Set<Promise<Result>>();
    for (let thread = 0; thread < size; thread++) {
      const field = all.filter((_, i) => i % size === thread);
      const run = solveOn(pool, thread === 0 ? job : { ...job, monitor: silenced(monitor) }, { field, isRace: true });
      running.add(run);
    }
    await collect(running, standings, monitor);
    return standings.result!;
  });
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
      const result = await run;
      if (runs.size > 0 && standings.add(result)) resolve();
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

async function withPool(
  { monitor }: Job,
  threads: number,
  use: (pool: Pool) => Promise<Result | undefined>,
  most?: number,
): Promise<Result | undefined> {
  const began = now();
  const pool = await Pool.open(threads, monitor.stopRequested, most);
  if (!pool) {
    monitor.emit?.({ type: 'note', text: 'No worker thread could be started, so the solve runs on this one.' });
    return undefined;
  }
  try {
    const result = await use(pool);
    return result && { ...result, ...workDone(monitor, began) };
  } finally {
    await pool.close();
  }
}

/** Solves on a worker as if here: the monitor hears the events, and is charged with the work. */
async function solveOn(
  pool: Pool,
  job: Job,
  what: Pick<SolveRequest, 'field' | 'key' | 'seat' | 'isAlone' | 'isRace'>,
): Promise<Result> {
  const { model, start, monitor } = job;
  const charged = createMonitor().counts;
  const charge = (counts: Counts): void => {
    for (const name of Object.keys(counts) as (keyof Counts)[]) {
      monitor.counts[name] += counts[name] - charged[name];
      charged[name] = counts[name];
    }
  };
  const request: SolveRequest = {
    ...what,
    model,
    start,
    deadline: monitor.deadline + clockOffset(),
    maxEvaluations: monitor.maxEvaluations,
    reportsEvents: monitor.emit !== undefined,
  };
  const result = await new Promise<Result>((resolve, reject) => {
    const relay = (bundle: Bundle): void => {
      try {
        unpack(bundle, (event, counts) => {
          charge(counts);
          monitor.emit?.(event);
        });
      } catch (error) {
        // What a listener throws belongs to the caller of the solve, not to the pool's message handler.
        reject(error);
      }
    };
    pool.run('solve', request, relay).then(resolve, reject);
  });
  charge(result.counts);
  for (const phase of Object.keys(monitor.times) as Phase[]) monitor.times[phase] += result.times[phase];
  return result;
}
