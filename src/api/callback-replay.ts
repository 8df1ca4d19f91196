// Asynchronous callbacks under a solver that needs each value at once. The solver is deterministic, so when it asks for a
// value that is not there yet it is unwound, and run again once the value has come. When that has cost as much as a
// thread does, the solver moves to one, where it can sleep through a call. No call is made twice.
import { isCutShort, type Monitor, now } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import { Answerer, type Question } from './callback-answers.js';
import {
  type Argument,
  copiesOf,
  type Caller,
  fingerprintOf,
  type FunctionName,
  type Functions,
  isPromise,
} from './callback-functions.js';

/** Retracing so many calls, or for so long, costs about as much as starting a thread. */
const RETRACING = { calls: 100, seconds: 0.1 };
/** A first iteration that holds this thread for longer shows that a gradient would keep an abort waiting. */
const HOLDING_SECONDS = 0.25;
/** The numbers in the points that wait for their calls at one time. */
const MOST_WAITING = 2 ** 22;

/** Unwinds the solver. */
class Waiting {}

const never = (): boolean => false;

/** The calls of one solve. It keeps none, and costs nothing, until a callback returns a promise or an abort may come. */
export class Replay implements Caller {
  private readonly answerer: Answerer;
  private readonly known = new Map<string, Float64Array>();
  private readonly waiting = new Map<string, Question>();
  private isAsynchronous = false;
  private isOver = never;
  /** While the first iteration of synchronous callbacks is timed: the monitor that counts it, and when it is too long. */
  private trial: { monitor: Monitor; end: number } | undefined;

  constructor(
    private readonly functions: Functions,
    concurrency: number,
  ) {
    this.answerer = new Answerer(functions, concurrency);
  }

  call(name: FunctionName, given: Argument[], out: Float64Array): void {
    if (this.isAsynchronous) {
      const key = fingerprintOf(name, given);
      const answer = this.known.get(key);
      if (answer) return out.set(answer);
      if (this.answerer.hasGivenUp) return void out.fill(NaN);
      this.enqueue(key, name, given);
      throw new Waiting();
    }
    const trial = this.trial?.monitor.counts.iterations === 0 && this.trial;
    if (trial && now() > trial.end) throw new Waiting();
    // The function may spoil its arguments, and only then show that it is asynchronous.
    const kept = copiesOf(given);
    const answer = this.functions.invoke(name, given);
    if (isPromise(answer)) {
      this.isAsynchronous = true;
      this.enqueue(fingerprintOf(name, kept), name, kept, answer);
      throw new Waiting();
    }
    this.functions.read(name, answer, out);
    if (trial) this.known.set(fingerprintOf(name, kept), out.slice(0, this.functions.shape.sizes[name]));
  }

  /** Has all of these functions called at all of these points before the solver goes on. */
  expect(names: readonly FunctionName[], points: Iterable<Float64Array>): void {
    if (!this.isAsynchronous || this.isOver() || this.answerer.hasGivenUp) return;
    for (const x of points) {
      for (const name of names) this.enqueue(fingerprintOf(name, [x]), name, [x]);
      if (this.waiting.size * x.length > MOST_WAITING) break;
    }
    if (this.waiting.size > 0) throw new Waiting();
  }

  /** Runs `attempt` until it has all its answers. With a monitor, no call outlasts its limits by much. */
  async settle<T>(attempt: () => T | Promise<T>, monitor?: Monitor): Promise<T> {
    const isOver = (this.isOver = monitor ? () => isCutShort(monitor) : never);
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof Waiting)) throw error;
      }
      const waiting = [...this.waiting];
      const questions = [...this.waiting.values()];
      this.waiting.clear();
      const answered = await this.answerer.answer(questions, isOver);
      for (const [key, { out }] of waiting.slice(0, answered)) this.known.set(key, out);
    }
  }

  /**
   * The same for a solve, which `here` runs on this thread. Its listeners hear each event once, and a stop falls at the
   * same place in every run. If it `mustListen` for an abort, even synchronous callbacks may not hold this thread for long.
   */
  async solve(
    frame: AlgebraicModel,
    settings: Settings,
    monitor: Monitor,
    here: (monitor: Monitor) => Promise<Result>,
    mustListen: boolean,
  ): Promise<Result> {
    const [counts, began] = [{ ...monitor.counts }, now()];
    const seen = { events: 0, polls: 0 };
    let stopsAt = Infinity;
    let retracing = 0;
    let mayMove = typeof SharedArrayBuffer === 'function';
    if (mayMove && mustListen) this.trial = { monitor, end: began + HOLDING_SECONDS };

    const attempt = async (): Promise<Result> => {
      let [events, polls] = [0, 0];
      Object.assign(monitor.counts, counts);
      const emit: Monitor['emit'] = (event) => {
        if (++events <= seen.events) return;
        seen.events = events;
        monitor.emit?.(event);
      };
      const isSlow = this.isAsynchronous
        ? this.known.size > RETRACING.calls || retracing > RETRACING.seconds
        : now() > (this.trial?.end ?? Infinity);
      if (mayMove && isSlow) {
        [mayMove, this.trial] = [false, undefined];
        const result = !this.isOver() && (await this.elsewhere(frame, settings, { ...monitor, emit }));
        if (result) return result;
      }
      if (!this.isAsynchronous) return here({ ...monitor, emit });
      const stopRequested = (): boolean => {
        if (++polls > seen.polls && this.isOver()) stopsAt = Math.min(stopsAt, polls);
        seen.polls = Math.max(seen.polls, polls);
        return polls >= stopsAt;
      };
      const resumed = now();
      return here({ ...monitor, emit, stopRequested, deadline: Infinity }).finally(
        () => (retracing += now() - resumed),
      );
    };
    const result = await this.settle(attempt, monitor).finally(() => (this.trial = undefined));
    if (!this.isAsynchronous) this.known.clear();

    const times = { ...result.times, total: result.times.compile + now() - began };
    // Whatever the solver made of a value that never came, it is the limit that ended the solve.
    if (result.code !== Code.UserStop && !this.answerer.hasGivenUp) return { ...result, times };
    const atLimit = result.feasible ? Code.TimeLimitFeasible : Code.TimeLimit;
    const code = monitor.stopRequested() ? Code.UserStop : atLimit;
    return code === result.code
      ? { ...result, times }
      : { ...result, times, code, status: statusOf(code), message: messageOf(code) };
  }

  private async elsewhere(frame: AlgebraicModel, settings: Settings, monitor: Monitor): Promise<Result | undefined> {
    const { solveOnThread } = await import('./callback-thread.js');
    const { known, functions, answerer, isOver } = this;
    const job = { shape: functions.shape, frame, settings, known };
    const result = await solveOnThread(job, monitor, (questions) => answerer.answer(questions, isOver), isOver);
    return result && { ...result, times: { ...result.times, ...monitor.times } };
  }

  private enqueue(key: string, name: FunctionName, given: Argument[], pending?: PromiseLike<unknown>): void {
    if (this.known.has(key)) return;
    this.waiting.set(key, {
      name,
      given: copiesOf(given),
      out: new Float64Array(this.functions.shape.sizes[name]!),
      pending,
    });
  }
}
