// The text .sol file of the AMPL solver protocol.
import { printable } from '../core/printable.js';
import type { Result } from '../core/result.js';
import { Code } from '../core/status.js';
import { VERSION } from '../core/version.js';
import type { ModelFile } from './read.js';

/** What line 1 of an .nl file from AMPL, Pyomo or JuMP holds. */
const USUAL_OPTIONS = [1, 1, 0];
const REAL_VARIABLE_SUFFIX = 4;
/** Lines in one piece of the file, which bounds the memory taken by a large model's numbers as text. */
const PIECE = 16384;

/** AMPL's `solve_result_num`, as Knitro's driver gives it. */
export function solveResultNumber(code: Code): number {
  if (code >= Code.UserStop) return Math.abs(code);
  if (code === Code.DerivativeCheckFailed) return 505;
  return code === Code.InternalError || code === Code.LinearSolverError ? 507 : 506;
}

/** The lines that a modelling system shows after a solve. Pyomo shows nothing else, so the warnings are among them. */
function solMessage({ code, message, objective, counts, search }: Result, warnings: readonly string[]): string {
  const work = [`${counts.iterations} iterations`, `${counts.functionEvaluations} function evaluations`];
  if (search) work.unshift(`${counts.nodes} nodes`, `${counts.subproblems} subproblems`);
  // JuMP knows a time limit with a usable point by these very words.
  const ending = code === Code.TimeLimitFeasible ? 'time limit, feasible solution; ' : '';
  const lines = [`Karush ${VERSION}: ${message}`, `${ending}objective ${objective}; ${work.join('; ')}`];
  if (search) lines.push(`bound ${search.bound}; relative gap ${search.relativeGap.toPrecision(3)}`);
  lines.push(...warnings.map((text) => `Warning: ${text.replaceAll('\n', ' ')}`));
  // A blank line would end the message.
  return printable(lines.join('\n').replace(/\n\s*\n/g, '\n'));
}

/** The file's text, in pieces. */
export function* writeSol(result: Result, file: ModelFile, warnings: readonly string[] = []): Generator<string> {
  const { model, nl, objective = 0 } = file;
  const { x, duals, reducedCosts } = result;
  const options = nl?.options ?? USUAL_OPTIONS;
  const tolerance = nl?.boundTolerance === undefined ? [] : [nl.boundTolerance];
  const sizes = [duals.length, duals.length, x.length, x.length];
  const preamble = [options.length + 2 * tolerance.length, ...options, ...sizes, ...tolerance];
  yield `${solMessage(result, warnings)}\n\nOptions\n${preamble.join('\n')}\n`;
  yield* numberLines(duals);
  yield* numberLines(x);
  yield `objno ${objective} ${solveResultNumber(result.code)}\n`;
  // Ipopt's names, which are the ones that JuMP and Pyomo models read. They look up every bound, so zeros are written.
  const sense = model.maximize ? -1 : 1;
  const signed = (sign: number): Float64Array => reducedCosts.map((cost) => (sign * cost > 0 ? cost : 0));
  yield* suffix('ipopt_zL_out', signed(sense), (j) => model.lower[j] > -Infinity);
  yield* suffix('ipopt_zU_out', signed(-sense), (j) => model.upper[j] < Infinity);
  yield* suffix('rc', reducedCosts, () => true);
}

function* numberLines(values: Float64Array): Generator<string> {
  for (let from = 0; from < values.length; from += PIECE) yield `${values.subarray(from, from + PIECE).join('\n')}\n`;
}

function* suffix(name: string, values: Float64Array, has: (variable: number) => boolean): Generator<string> {
  const count = values.reduce((sum, _, j) => sum + Number(has(j)), 0);
  if (count === 0) return;
  yield `suffix ${REAL_VARIABLE_SUFFIX} ${count} ${name.length + 1} 0 0\n${name}\n`;
  for (let from = 0; from < values.length; from += PIECE) {
    let text = '';
    for (let j = from; j < Math.min(from + PIECE, values.length); j++) if (has(j)) text += `${j} ${values[j]}\n`;
    yield text;
  }
}
