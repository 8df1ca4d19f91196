import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import type { SolverEvent } from '../../src/core/events.js';
import type { AlgebraicModel } from '../../src/graph/algebraic-model.js';
import { resolveSettings, type Options } from '../../src/options/settings.js';
import { solveAsync } from '../../src/threads/dispatch.js';
import { monitorFor, startOf } from '../../src/solve/session.js';
import { expr, modelOf, sum } from './models.js';

/** Solves as the command does. `evaluationsHere` counts the evaluations made on this thread. */
export async function dispatch(model: AlgebraicModel, options: Options, stopWhen = (events) => events === undefined) {
  const compiled = compile(model);
  const events: SolverEvent[] = [];
  let evaluationsHere = 0;
  const problem = { ...compiled, values: (x, c) => (evaluationsHere++, compiled.values(x, c)) };
  const settings = resolveSettings(options);
  const monitor = monitorFor(settings, { emit: (event) => events.push(event), stopRequested: () => stopWhen(events) });
  const result = await solveAsync({ problem, model }, startOf(model), settings, monitor);
  return { ...result, events, evaluationsHere };
}

/** Every algorithm needs thousands of iterations to carry the solution along this chain. */
export function slowChain(n = 5000) {
  return modelOf((m) => {
    const x = m.addVariables('x', n, { start: -1.2 });
    m.minimize(sum(n - 1, (k) => expr`100 * (${x[k + 1]} - ${x[k]}^2)^2 + (1 - ${x[k]})^2`));
  });
}

/** The text of an LP file for min (x − 3)² − 9 with x + y ≤ `cap` and y fixed at 0. */
export function cappedSquare(cap: number) {
  return `Minimize\n cost: -6 x + [ 2 x^2 ] / 2\nSubject To\n cap: x + y <= ${cap}\nBounds\n y = 0\nEnd\n`;
}

/** A folder with these files in it, which goes when the test ends. Returns the path of a name within it. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'karush-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name = '') => join(folder, name);
}

export function recordsIn(path: string) {
  const lines = readFileSync(path, 'utf8').split('\n');
  return lines.slice(0, -1).map((line) => JSON.parse(line));
}
