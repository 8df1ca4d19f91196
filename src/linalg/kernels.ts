import { fromBase64 } from '../core/base64.js';
import { addressSpaceError, KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { kernelsBase64 } from './kernels.generated.js';

/** The exports of assembly/ldl/index.ts. Addresses and sizes are unsigned, so they need `>>> 0`. */
export interface Kernels {
  readonly memory: { readonly buffer: ArrayBuffer };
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
  order(): void;
  /** Of a factorisation in the present order, in about nanoseconds. */
  predictedCost(): number;
  /** Each returns the number of zero pivots, or a negative number after a slice of the work, which `resume` continues. */
  factorize(threshold: number, maxNegative: number): number;
  resume(): number;
  negativePivots(): number;
  factorEntries(): number;
  solve(): void;
  solveRefined(tolerance: number): number;
}

let compiled: WebAssembly.Module | undefined;

/** Compiles the WebAssembly kernels, once. A `SymmetricSolver` can be made only after this. */
export async function loadKernels(): Promise<void> {
  if (compiled) return;
  const bytes = fromBase64(kernelsBase64);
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

/** The kernels with a memory of their own. */
export function instantiateKernels(): Kernels {
  if (!compiled) throw new Error('loadKernels() has not finished.');
  try {
    return new WebAssembly.Instance(compiled).exports as unknown as Kernels;
  } catch (error) {
    throw addressSpaceError(error) ?? (error instanceof RangeError ? outOfMemory() : error);
  }
}
