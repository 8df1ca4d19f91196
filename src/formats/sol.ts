// The text .sol file of the AMPL solver protocol.
import { printable } from '../core/printable.js';
import type { Result } from '../core/result.js';
import { Code, statusOf } from '../core/status.js';
import { VERSION } from '../core/version.js';
import { numberLines } from './number-lines.js';
import type { ModelFile } from './read.js';

/** What line 1 of an .nl file from AMPL, Pyomo or JuMP holds. */
const USUAL_OPTIONS = [1, 1, 0];
const REAL_VARIABLE_SUFFIX = 4;

/** Pyomo and JuMP read 100 to 199 as solved, and Pyomo loads no point from 500 on. So a stall is numbered as a limit. */
const STALLS: Partial<Record<Code, number>> = { [Code.FeasibleSmallStep]: 421, [Code.FeasibleNoProgress]: 422 };

/** AMPL's `solve_result_num`, as Knitro's driver gives it but for a stall. */
export function solveResultNumber(code: Code): number {
  if (STALLS[code]) return STALLS[code];
  if (code >= Code.UserStop) return Math.abs(code);
  if (code === Code.DerivativeCheckFailed) return 505;
  return code === Code.InternalError || code === Code.LinearSolverError ? 507 : 506;
}

/** Pyomo's APPSI knows an ending only by these words of Ipopt's, and JuMP a time limit with a usable point by its own. */
const ENDINGS: Partial<Record<Code, string>> = {
  [Code.Optimal]: 'Optimal Solution Found',
  [Code.Unbounded]: 'problem might be unbounded',
  [Code.IterationLimitFeasible]: 'Maximum Number of Iterations Exceeded',
  [Code.IterationLimit]: 'Maximum Number of Iterations Exceeded',
  [Code.TimeLimitFeasible]: 'Maximum CPU Time Exceeded; time limit, feasible solution',
  [Code.TimeLimit]: 'Maximum CPU Time Exceeded',
};

/**
 * What a modelling system shows after a solve. Pyomo shows nothing else, so the warnings are in it. APPSI finds the
 * ending in the second line and counts lines from there, so there are always two.
 */
function solMessage({ code, message, objective, counts, search }: Result, warnings: readonly string[]): string {
  const details = [
    statusOf(code) === 'infeasible' ? 'Problem may be infeasible' : (ENDINGS[code] ?? []),
    `objective ${objective}`,
    search ? [`${counts.nodes} nodes`, `${counts.subproblems} subproblems`] : [],
    `${counts.iterations} iterations`,
    `${counts.functionEvaluations} function evaluations`,
    search ? [`bound ${search.bound}`, `relative gap ${search.relativeGap.toPrecision(3)}`] : [],
    warnings.map((text) => `Warning: ${text}`),
  ];
  const lines = [`Karush ${VERSION}: ${message}`, details.flat().join('; ')];
  return lines.map((line) => printable(line.replaceAll('\n', ' '))).join('\n');
}

/** The file's text, in pieces. */
export function* writeSol(
  result: Result,
  file: ModelFile,
  warnings: readonly string[] = [],
): Generator<string | Uint8Array> {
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
  // Ipopt's names, in its order, as JuMP and Pyomo read them. They look up every bound, so zeros are written.
  const sense = model.maximize ? -1 : 1;
  yield* suffix('ipopt_zU_out', ...boundPrices(reducedCosts, model.upper, -sense));
  yield* suffix('ipopt_zL_out', ...boundPrices(reducedCosts, model.lower, sense));
  yield* suffix(
    'rc',
    reducedCosts,
    new Int32Array(x.length).map((_, j) => j),
  );
}

/** The reduced costs of this sign, and the variables whose bound is finite. */
function boundPrices(costs: Float64Array, bounds: Float64Array, sign: number): [Float64Array, Int32Array] {
  const prices = costs.slice();
  const variables = new Int32Array(costs.length);
  return [prices, variables.subarray(0, listBounded(prices, bounds, sign, variables))];
}

/** @compiled if long(prices.length) */
function listBounded(prices: Float64Array, bounds: Float64Array, sign: number, variables: Int32Array): number {
  let count = 0;
  for (let j = 0; j < prices.length; j++) {
    if (!(sign * prices[j] > 0)) prices[j] = 0;
    if (Number.isFinite(bounds[j])) variables[count++] = j;
  }
  return count;
}

function* suffix(name: string, values: Float64Array, variables: Int32Array): Generator<string | Uint8Array> {
  yield `suffix ${REAL_VARIABLE_SUFFIX} ${variables.length} ${name.length + 1} 0 0\n${name}\n`;
  yield* numberLines(values, variables);
}
