import type { Highs } from 'highs';
import { addressSpaceError, KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';

type Loader = (options: { locateFile?: () => string }) => Promise<Highs>;

let loading: Promise<void> | undefined;
let loaded: Highs | undefined;
/** False from a trap until the next load. */
let isSound = false;
let location: string | undefined;

/** Says where a later load will find `highs.wasm`, without loading it. */
export function locateHighs(wasmUrl: string): void {
  location = wasmUrl;
}

/** Loads HiGHS once. `wasmUrl` is for a page whose bundler moved `highs.wasm` away from its script. */
export function loadHighs(wasmUrl = location): Promise<void> {
  loading ??= instantiate(wasmUrl).catch((cause: unknown) => {
    loading = undefined;
    const text = `The LP solver (package "highs") could not be loaded: ${String(cause)}`;
    throw addressSpaceError(cause) ?? new KarushError(Code.LpSolverError, text);
  });
  return loading;
}

async function instantiate(wasmUrl: string | undefined): Promise<void> {
  // The package's declarations describe its CommonJS build, whose default export TypeScript wraps once more.
  const load = (await import('highs')).default as unknown as Loader;
  loaded = await load(wasmUrl === undefined ? {} : { locateFile: () => wasmUrl });
  isSound = true;
}

/** Waits only if it must. */
export function* needHighs(): Task<void> {
  if (!isSound) yield loadHighs();
}

export function isHighsLoaded(): boolean {
  return loaded !== undefined;
}

export function highs(): Highs {
  if (!loaded) throw new KarushError(Code.LpSolverError, 'The LP solver is not loaded. Prepare the solver again.');
  return loaded;
}

/** Runs a call into HiGHS. A trap leaves its heap in an unknown state, so the next `loadHighs` starts afresh. */
export function guarded<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    loading = undefined;
    isSound = false;
    if (/memory access|unreachable|signature/i.test(error.message)) {
      throw new KarushError(Code.LpSolverError, `The LP solver failed: ${error.message}`);
    }
    throw new KarushError(Code.OutOfMemory, 'The LP solver ran out of WebAssembly memory.');
  }
}
