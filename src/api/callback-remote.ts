// A solver on a worker thread, whose callbacks stay on the caller's. It writes its questions into shared memory, and
// sleeps until the answers are there.
import type { Monitor } from '../core/monitor.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import type { Limits } from '../threads/protocol.js';
import type { Question } from './callback-answers.js';
import {
  type Argument,
  type Caller,
  fingerprintOf,
  type FunctionName,
  FUNCTIONS,
  type Shape,
} from './callback-functions.js';

/** The numbers of shared memory, unless one question needs more. */
const CAPACITY = 2 ** 20;
/** Answers are kept so that no call is made twice, until there are this many, or this many numbers in them. */
const MOST_KEPT = { answers: 2e5, numbers: 2e7 };

/** For each question in turn, `numbers` has its function, its arguments and its answer. */
export interface Desk {
  readonly numbers: Float64Array;
  /** How many questions have been answered, or −1 until then; and 1 if the solve is to stop. */
  readonly reply: Int32Array;
}

export interface CallbackRequest extends Limits {
  readonly shape: Shape;
  readonly frame: AlgebraicModel;
  readonly settings: Settings;
  readonly desk: Desk;
  /** The answers from before the solve moved, by fingerprint. */
  readonly known: Map<string, Float64Array>;
}

/** The length of each argument; undefined for a number. */
function argumentsOf(name: FunctionName, { n, m }: Shape): (number | undefined)[] {
  return [n, undefined, m, n].slice(0, name === 'hessianProduct' ? 4 : name === 'hessian' ? 3 : 1);
}

function roomFor(name: FunctionName, shape: Shape): number {
  return argumentsOf(name, shape).reduce<number>((sum, length = 1) => sum + length, 1 + (shape.sizes[name] ?? 0));
}

export function createDesk(shape: Shape): Desk {
  const length = Math.max(CAPACITY, ...FUNCTIONS.map((name) => roomFor(name, shape)));
  return {
    numbers: new Float64Array(new SharedArrayBuffer(8 * length)),
    reply: new Int32Array(new SharedArrayBuffer(8)),
  };
}

export function questionsOn({ numbers }: Desk, shape: Shape, count: number): Question[] {
  let at = 0;
  const take = (length?: number): Argument =>
    length === undefined ? numbers[at++] : numbers.subarray(at, (at += length));
  return Array.from({ length: count }, () => {
    const name = FUNCTIONS[numbers[at++]];
    return { name, given: argumentsOf(name, shape).map(take), out: take(shape.sizes[name]) as Float64Array };
  });
}

export function reply({ reply: words }: Desk, answered: number, isOver: boolean): void {
  Atomics.store(words, 1, Number(isOver));
  Atomics.store(words, 0, answered);
  Atomics.notify(words, 0);
}

/** The worker's side. */
export class RemoteCaller implements Caller {
  /** The solve's. It hears of no stop until it has got as far as it had on the caller's thread. */
  readonly monitor: Monitor;
  private hasCaughtUp = false;
  private isStopped = false;
  /** The questions on the desk, by fingerprint, with the place of each answer. */
  private readonly asked = new Map<string, Float64Array>();
  private used = 0;
  private numbersKept = 0;

  constructor(
    private readonly request: CallbackRequest,
    { emit, stopRequested, ...given }: Monitor,
    /** Tells the caller's thread how many questions there are. */
    private readonly ring: (count: number) => void,
  ) {
    this.monitor = {
      ...given,
      // The caller's thread turns the time limit into a stop.
      deadline: Infinity,
      stopRequested: () => this.isStopped || (this.hasCaughtUp && stopRequested()),
      emit: (event) => {
        emit?.(event);
        // A listener may stop the solve at this very iteration.
        if (this.hasCaughtUp) this.wait();
      },
    };
  }

  call(name: FunctionName, given: Argument[], out: Float64Array): void {
    const key = fingerprintOf(name, given);
    if (!this.request.known.has(key)) {
      this.forgetIfFull();
      this.write(key, name, given);
      this.wait();
    }
    out.set(this.request.known.get(key)!);
  }

  expect(names: readonly FunctionName[], points: Iterable<Float64Array>): void {
    const { counts, maxEvaluations } = this.monitor;
    let allowed = maxEvaluations - counts.functionEvaluations;
    this.forgetIfFull();
    for (const x of points) {
      if (this.isStopped || allowed-- <= 0) break;
      for (const name of names) this.write(fingerprintOf(name, [x]), name, [x]);
    }
    if (this.asked.size > 0) this.wait();
  }

  private forgetIfFull(): void {
    const { known } = this.request;
    if (known.size < MOST_KEPT.answers && this.numbersKept < MOST_KEPT.numbers) return;
    known.clear();
    this.numbersKept = 0;
  }

  private write(key: string, name: FunctionName, given: Argument[]): void {
    const { shape, desk, known } = this.request;
    const { numbers } = desk;
    if (known.has(key) || this.asked.has(key)) return;
    if (this.used + roomFor(name, shape) > numbers.length) this.wait();
    for (const each of [FUNCTIONS.indexOf(name), ...given]) {
      if (typeof each === 'number') numbers[this.used++] = each;
      else {
        numbers.set(each, this.used);
        this.used += each.length;
      }
    }
    this.asked.set(key, numbers.subarray(this.used, (this.used += shape.sizes[name]!)));
  }

  private wait(): void {
    const { asked } = this;
    const { desk, known } = this.request;
    this.hasCaughtUp = true;
    Atomics.store(desk.reply, 0, -1);
    this.ring(asked.size);
    while (Atomics.load(desk.reply, 0) < 0) Atomics.wait(desk.reply, 0, -1);
    this.isStopped = desk.reply[1] === 1;
    for (const [key, answer] of [...asked].slice(0, desk.reply[0])) {
      known.set(key, answer.slice());
      this.numbersKept += answer.length;
    }
    asked.clear();
    this.used = 0;
  }
}
