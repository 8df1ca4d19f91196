// The run-time side of functions that are tagged `@compiled`. The build compiles each to WebAssembly, where it gives the
// same bits, and adds a guard that calls `inWasm` if the tag's condition holds. See docs/maintainers/compiled-loops.md.
import { Heap } from './heap.js';
import type { LoopRunner } from './loop-runner.js';
import { Space, type NumberArray } from './space.js';

/** From this length on, a pass over an array repays the call into WebAssembly. */
const LONG = 1000;

let runner: LoopRunner | undefined;
let shortest = LONG;
/** Set during `bind`. */
let binding: Space | undefined;

/** Until then, every loop runs as JavaScript. Small models never need this, and so never fetch it. */
export async function loadLoops(): Promise<void> {
  const loaded = await import('./loop-runner.js');
  runner ??= new loaded.LoopRunner();
}

/** For tests, which hold the two forms of each loop against each other: 0 always compiles, and Infinity never. */
export function compileFrom(length = LONG): void {
  shortest = length;
}

/** Whether a pass of this length is worth copying its arrays into WebAssembly for, if it runs only a few times. */
export function isLong(length: number): boolean {
  return (length >= shortest || isBeingBound()) && runner !== undefined && runner.isUsable();
}

/** The same for a pass over a problem's variables or rows. */
export function isLarge({ n, m }: { n: number; m: number }): boolean {
  return isLong(Math.max(n, m));
}

/** The test for a pass that runs again and again: whether the array is long, and is there already. */
export function isResident(array: NumberArray): boolean {
  return (array.length >= shortest && Heap.of(array.buffer) !== undefined) || isBeingBound();
}

/** A space for about this many numbers, if passes of this length are compiled: `shared` if that has room for them. */
export function spaceFor(length: number, numbers: number, shared = Space.NONE): Space {
  if (shared.isPooled) return shared;
  if (!isLong(length)) return Space.NONE;
  return shared.hasRoom(8 * numbers)
    ? shared
    : new Space(Heap.vacant(1.5 * 8 * numbers) ?? Heap.create(2 * 8 * numbers));
}

/** A space for a small model that is solved again and again, if the loops have been loaded. */
export function pooledSpace(numbers: number): Space {
  return shortest < Infinity && runner?.isUsable() ? runner.pool.spaceFor(8 * numbers) : Space.NONE;
}

export function isBeingBound(): boolean {
  return binding !== undefined;
}

/**
 * Makes a call so cheap that it pays on the shortest arrays, by looking its inputs up once. `call` may only call one tagged
 * function, whose condition then holds. Of what that reaches, only reals, booleans and the contents of arrays may change from
 * outside. It stays JavaScript unless all of its arrays lie in `space`.
 */
export function bind<Result>(space: Space, call: () => Result): () => Result {
  if (!space.heap || !runner?.isUsable()) return call;
  binding = space;
  try {
    const bound: unknown = call();
    return typeof bound === 'function' ? (bound as () => Result) : call;
  } finally {
    binding = undefined;
  }
}

/** Marks what compiled code cannot do, such as growing an array. It stops there, for `orInJavaScript` to catch. */
export function leaveWasm(): void {}

/** For work that can be begun again: does it without compiled loops if one of them stops. */
export function orInJavaScript<T>(work: () => T): T {
  const usual = shortest;
  try {
    return work();
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    shortest = Infinity;
    return work();
  } finally {
    shortest = usual;
  }
}

/** Runs the compiled form of the function `name`. Only the guards that the build adds call this. */
export function inWasm<Result>(name: string, ...args: unknown[]): Result {
  return binding ? (runner!.bind(name, args, binding) as Result) : runner!.run(name, args);
}
