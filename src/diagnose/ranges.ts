// Import this on demand: it brings the simplex method.
import type { Problem } from '../core/problem.js';
import type { Ranges, Result, Spans } from '../core/result.js';
import { linearProgramOf } from '../lp/linearize.js';
import { rangesAt } from '../lp/ranging.js';
import { loadSimplex } from '../lp/simplex-kernel.js';
import { type Bounded, isBinding, isWeak, nearerBound, rowsOf, variablesOf } from '../verdict/activity.js';

/** In units: a smaller price is the rounding of 0. */
const LEAST_PRICE = 1e-10;

/** The ranges of a linear program, at a result that is optimal. */
export type Ranging = (problem: Problem, result: Result) => Ranges;

export async function loadRanging(): Promise<Ranging> {
  await loadSimplex();
  return rangesOf;
}

function rangesOf(problem: Problem, result: Result): Ranges {
  const { n, maximize } = problem;
  const parts = [variablesOf(problem, result), rowsOf(problem, result)];
  const joined = (of: (items: Bounded, index: number) => number): Float64Array =>
    Float64Array.from(parts.flatMap((items) => Array.from(items.value, (_, i) => of(items, i))));
  const limit = joined((items, i) => (items.lower[i] === -Infinity ? items.upper[i] : nearerBound(items, i)));
  const { matrix, cost } = linearProgramOf(problem);
  const { costs, limits } = rangesAt(matrix, cost, {
    value: joined((items, i) => (isBinding(items, i) ? nearerBound(items, i) : items.value[i])),
    lower: joined(({ lower }, i) => lower[i]),
    upper: joined(({ upper }, i) => upper[i]),
    price: joined((items, i) => (isPriced(items, i) ? (maximize ? -1 : 1) * items.price[i] : 0)),
    limit,
  });
  const part = (spans: Spans, of: (values: Float64Array) => Float64Array): Spans => ({
    value: of(spans.value),
    lower: of(spans.lower),
    upper: of(spans.upper),
  });
  const inSense = maximize ? { value: costs.value, lower: costs.upper, upper: costs.lower } : costs;
  return {
    costs: part(inSense, (values) => values.map((each) => (maximize ? -each : each) + 0)),
    bounds: part(limits, (values) => values.slice(0, n)),
    limits: part(limits, (values) => values.slice(n)),
  };
}

function isPriced(items: Bounded, i: number): boolean {
  const { price, unit, objectiveUnit } = items;
  // What an interior method leaves of a slack and a price that are both 0.
  const isResidue = isWeak(items, i) && items.value[i] !== nearerBound(items, i);
  return isBinding(items, i) && !isResidue && Math.abs(price[i]) * unit[i] > LEAST_PRICE * objectiveUnit;
}
