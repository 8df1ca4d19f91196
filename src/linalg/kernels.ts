import { addressSpaceError, KarushError } from '../core/errors.js';
import { lazy } from '../core/lazy.js';
import { Code } from '../core/status.js';
import { fromHex } from '../wasm/hex.js';
import { kernelsHex } from './kernels.generated.js';

/** The exports of assembly/ldl/index.ts. Addresses and sizes are unsigned, so they need `>>> 0`. */
export interface Kernels {
  readonly memory: WebAssembly.Memory;
  /** Discards whatever the memory held and makes room for a matrix. */
  initialise(size: number, entries: number, primalCount: number): void;
  startAddress(): number;
  columnAddress(): number;
  valueAddress(): number;
  /** The right-hand side goes here, and the solution replaces it. */
  vectorAddress(): number;
  /** The memory up to here is the solver's whole state. */
  usedBytes(): number;
  reserve(bytes: number): void;
  ranOutOfMemory(): number;
  /** True at first, and again if delayed pivots have come to cost more than a new order would. */
  needsOrder(): number;
  /** Analyses the matrix, and spoils its values. */
  order(isConvex: boolean): void;
  /** Of a factorisation in the present order, in about nanoseconds. */
  predictedCost(): number;
  /** The part of that which a helper would take over. */
  predictedSaving(): number;
  /** Each returns the number of zero pivots, or a negative number after a slice of the work, which `resume` continues. */
  factorize(threshold: number, maxNegative: number, isConvex: boolean): number;
  resume(): number;
  /** Ends a factorisation that will not be resumed. */
  recall(): void;
  /** A helper leaves when it has had no work for a while. */
  hasHelper(): number;
  expectHelper(ownerMaySleep: boolean): void;
  wasCostly(): number;
  negativePivots(): number;
  factorEntries(): number;
  solve(): void;
  solveRefined(tolerance: number): number;
}

/** In pages, as the module's import of its memory declares them. */
const MEMORY = { initial: 1, maximum: 65535 };

let compiled: WebAssembly.Module | undefined;

/** The code as it is built, for a shared memory. */
export const sharedKernels = lazy(() => new WebAssembly.Module(fromHex(kernelsHex)));

/** The same code for a plain memory. The two differ in one flag, after the import's name and its kind. */
function plainBytes(): Uint8Array<ArrayBuffer> {
  const bytes = fromHex(kernelsHex);
  const name = 'memory';
  const at = String.fromCharCode(...bytes.subarray(0, 2000)).indexOf(name);
  bytes[at + name.length + 1] &= ~2;
  return bytes;
}

/** Compiles the WebAssembly kernels, once. A `SymmetricSolver` can be made only after this. */
export async function loadKernels(): Promise<void> {
  if (compiled) return;
  const bytes = plainBytes();
  // Compiling at once is quicker, but a page's main thread may refuse to.
  compiled = 'document' in globalThis ? await WebAssembly.compile(bytes) : new WebAssembly.Module(bytes);
}

function outOfMemory(): KarushError {
  return new KarushError(Code.OutOfMemory, 'The sparse factorisation ran out of WebAssembly memory (4 GiB at most).');
}

/** What to throw in place of an error caught from a kernel that allocates. */
export function explained(error: unknown, kernels: Kernels): unknown {
  return kernels.ranOutOfMemory() ? outOfMemory() : error;
}

/** The kernels with a memory of their own, which a helper can use too if it is `shared`. */
export function instantiateKernels(shared = false): Kernels {
  if (!compiled) throw new Error('loadKernels() has not finished.');
  try {
    const memory = new WebAssembly.Memory({ ...MEMORY, shared });
    return new WebAssembly.Instance(shared ? sharedKernels() : compiled, { env: { memory } })
      .exports as unknown as Kernels;
  } catch (error) {
    throw addressSpaceError(error) ?? (error instanceof RangeError ? outOfMemory() : error);
  }
}
