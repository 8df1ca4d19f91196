import pMap from 'p-map';
import { now } from '../core/monitor.js';
import { type Argument, copiesOf, type FunctionName, type Functions, isPromise } from './callback-functions.js';

/** How long a call that is in flight may still take once the solve is over. */
const GRACE_MS = 500;
const POLL_MS = 20;
/** Functions that answer at once give way to the event loop this often. */
const SLICE_SECONDS = 0.02;

/** A call to be made. */
export interface Question {
  readonly name: FunctionName;
  readonly given: readonly Argument[];
  readonly out: Float64Array;
  /** What the function returned, if it has been called already. */
  readonly pending?: PromiseLike<unknown>;
}

/** Makes a solve's calls and waits for them, several at a time. */
export class Answerer {
  /** A call has been given up. From then on none is made, and every value is NaN. */
  hasGivenUp = false;

  constructor(
    private readonly functions: Functions,
    private readonly concurrency: number,
  ) {}

  /**
   * Returns how many of the questions, from the first, have their answer: all, or at least one if the solve `isOver`.
   * The first failure is passed on once the calls in flight have ended.
   */
  async answer(questions: readonly Question[], isOver: () => boolean): Promise<number> {
    const failures: unknown[] = [];
    let begun = 0;
    let pause: Promise<unknown> | undefined;
    let sliceEnd = now() + SLICE_SECONDS;
    const ask = async ({ name, given, out, pending }: Question, place: number): Promise<void> => {
      if (now() > sliceEnd) {
        pause ??= new Promise((resume) => setTimeout(resume)).then(() => {
          [pause, sliceEnd] = [undefined, now() + SLICE_SECONDS];
        });
        await pause;
      }
      if (failures.length > 0 || this.hasGivenUp || place > begun || (place > 0 && isOver())) return;
      begun++;
      try {
        const returned = pending ?? this.functions.invoke(name, copiesOf(given));
        // A function may reuse the array that it returns, so that is read before any other call.
        const answer = isPromise(returned) ? await returned : returned;
        if (!this.hasGivenUp) this.functions.read(name, answer, out);
      } catch (error) {
        failures.push(error);
      }
    };
    for (const { out } of questions) out.fill(NaN);
    await this.untilOverdue(pMap(questions, ask, { concurrency: this.concurrency }), isOver);
    if (failures.length > 0) throw failures[0];
    return this.hasGivenUp ? questions.length : begun;
  }

  private untilOverdue(calls: Promise<unknown>, isOver: () => boolean): Promise<unknown> {
    let watch: ReturnType<typeof setInterval>;
    // Polls are counted, so that time in which this thread was held is not.
    let polls = 0;
    return new Promise((resolve) => {
      const isOverdue = (): boolean => isOver() && ++polls * POLL_MS >= GRACE_MS;
      watch = setInterval(() => isOverdue() && resolve((this.hasGivenUp = true)), POLL_MS);
      void calls.then(resolve);
    }).finally(() => clearInterval(watch));
  }
}
