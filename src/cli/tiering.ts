import type { Problem } from '../core/problem.js';
import { needsHighs } from '../nlp/solver.js';
import type { Settings } from '../options/settings.js';
import { mayUseSimplex } from '../solve/choice.js';

/** About fifty times V8's own, in bytes of WebAssembly run. */
const BUDGET = 100_000_000;

/**
 * Reading and compiling a long file are two long compiled loops. With their inner loops unrolled, V8 needs 6 MB to
 * optimise them, which it never gives back, and they run no faster.
 */
export async function withoutUnrolling<T>(work: () => Promise<T>): Promise<T> {
  const { setFlagsFromString } = await import('./v8-flags.js');
  setFlagsFromString('--no-wasm-loop-unrolling');
  // While any flag differs from its default, V8 rejects the bytecode of Node's own modules.
  return work().finally(() => setFlagsFromString('--wasm-loop-unrolling'));
}

/**
 * By default V8 recompiles so much of HiGHS that this takes more processor time than most solves, and a process cannot
 * exit until it is done. With a larger budget only the hot functions are recompiled, and the solve is no slower.
 */
export async function tuneTiering(problem: Problem, settings: Settings): Promise<void> {
  if (!mayUseSimplex(problem, settings) && !problem.integer.includes(1) && !needsHighs(settings)) return;
  (await import('./v8-flags.js')).setFlagsFromString(`--wasm-tiering-budget=${BUDGET}`);
}
