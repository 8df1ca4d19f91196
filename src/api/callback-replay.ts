// Asynchronous callbacks under a solver that cannot wait. The solver is deterministic, so when it asks for a value that
// is not there yet it is unwound, and run again once the value has come. No call is made twice.
import pMap from 'p-map';
import { isList } from '../core/checks.js';
import { type Monitor, now } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import { Code, messageOf } from '../core/status.js';

type Argument = number | Float64Array;
type Callback = (...given: never[]) => unknown;

interface Call {
  readonly callback: Callback;
  readonly given: Argument[];
  isAnswered: boolean;
  answer?: unknown;
}

/** Unwinds the solver. */
class Waiting {}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

function hashOf(x: Float64Array): number {
  let hash = 0;
  for (const half of new Int32Array(x.buffer, x.byteOffset, 2 * x.length))
    hash = Math.imul(hash ^ half, 0x85ebca6b) ^ (hash >>> 15);
  return hash;
}

function isSame(a: Argument, b: Argument): boolean {
  return typeof a === 'number' ? Object.is(a, b) : a.every((value, j) => Object.is(value, (b as Float64Array)[j]));
}

/** A callback may reuse the array that it returns, and spoil those that it is given. */
function copyOf<T>(value: T): T {
  if (value instanceof Float64Array) return value.slice() as T;
  return isList(value) ? (Array.from(value, copyOf) as T) : value;
}

/** The calls of one solve. It keeps none, and costs nothing, until a callback returns a promise. */
export class Replay {
  private calls: Map<number, Call[]> | undefined;
  private first: { call: Call; answer: PromiseLike<unknown> } | undefined;
  private waiting: Call[] = [];
  private isOver = (): boolean => false;

  constructor(private readonly concurrency: number) {}

  /** The callback as the solver needs it. */
  wrap<F extends Callback>(callback: F): F {
    return ((...given: Argument[]) => {
      if (this.calls) {
        const call = this.find(callback, given);
        if (call.isAnswered) return call.answer;
        this.waiting = [call];
        throw new Waiting();
      }
      const kept = given.map(copyOf);
      const answer = callback(...(given as never[]));
      if (!isPromise(answer)) return answer;
      this.calls = new Map();
      this.first = { call: this.find(callback, kept), answer };
      throw new Waiting();
    }) as unknown as F;
  }

  /** Has all of these callbacks called at all of these points before the solver goes on. */
  expect(callbacks: readonly Callback[], points: Iterable<Float64Array>): void {
    if (!this.calls || this.isOver()) return;
    const calls = Array.from(points).flatMap((x) => callbacks.map((callback) => this.find(callback, [x])));
    this.waiting = [...new Set(calls)].filter(({ isAnswered }) => !isAnswered);
    if (this.waiting.length > 0) throw new Waiting();
  }

  /** Runs `attempt` until it has all its answers. */
  async settle<T>(attempt: () => T | Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof Waiting)) throw error;
      }
      await this.answerAll();
    }
  }

  /** The same for a solve. Its listeners hear each event once, and a stop falls at the same place in every run. */
  async solve(monitor: Monitor, run: (monitor: Monitor) => Promise<Result>): Promise<Result> {
    const [counts, began] = [{ ...monitor.counts }, now()];
    const seen = { events: 0, polls: 0 };
    let stopsAt = Infinity;
    this.isOver = () => monitor.stopRequested() || now() >= monitor.deadline;
    const result = await this.settle(() => {
      let [events, polls] = [0, 0];
      Object.assign(monitor.counts, counts);
      const emit: Monitor['emit'] = (event) => {
        if (++events <= seen.events) return;
        seen.events = events;
        monitor.emit?.(event);
      };
      if (!this.calls) return run({ ...monitor, emit });
      const stopRequested = (): boolean => {
        if (++polls > seen.polls && this.isOver()) stopsAt = Math.min(stopsAt, polls);
        seen.polls = Math.max(seen.polls, polls);
        return polls >= stopsAt;
      };
      return run({ ...monitor, emit, stopRequested, deadline: Infinity });
    });
    if (!this.calls) return result;
    const times = { ...result.times, total: now() - began };
    if (result.code !== Code.UserStop || monitor.stopRequested()) return { ...result, times };
    const code = result.feasible ? Code.TimeLimitFeasible : Code.TimeLimit;
    return { ...result, times, code, message: messageOf(code) };
  }

  private find(callback: Callback, given: Argument[]): Call {
    const hash = hashOf(given[0] as Float64Array);
    const alike = this.calls!.get(hash) ?? [];
    let call = alike.find((known) => known.callback === callback && known.given.every((a, k) => isSame(a, given[k])));
    if (call) return call;
    call = { callback, given: given.map(copyOf), isAnswered: false };
    this.calls!.set(hash, [...alike, call]);
    return call;
  }

  /** The first failure is passed on once the calls in flight have ended. */
  private async answerAll(): Promise<void> {
    const { first, waiting } = this;
    [this.first, this.waiting] = [undefined, []];
    const record = async (call: Call, answer: unknown): Promise<void> => {
      call.answer = copyOf(await answer);
      call.isAnswered = true;
    };
    if (first) return record(first.call, first.answer);
    const failures: unknown[] = [];
    const ask = async (call: Call, place: number): Promise<void> => {
      if (failures.length > 0 || (place > 0 && this.isOver())) return;
      try {
        await record(call, call.callback(...(call.given.map(copyOf) as never[])));
      } catch (error) {
        failures.push(error);
      }
    };
    await pMap(waiting, ask, { concurrency: this.concurrency });
    if (failures.length > 0) throw failures[0];
  }
}
