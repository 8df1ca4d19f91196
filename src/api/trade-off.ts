// The ε-constraint method, with a second solve so that no point is dominated (Mavrotas 2009).
import { describe } from '../core/checks.js';
import { printable } from '../core/printable.js';
import { brief } from '../diagnose/wording.js';
import type { Taken } from '../modelling/draft.js';
import type { TradeOffCurve } from '../report/report-data.js';
import { GOAL_FIELDS, GoalSolver } from './goals.js';
import { optionError, type ModelSolveOptions, splitOptions } from './options.js';
import type { Result } from './result.js';
import type { Source } from './source.js';

export interface TradeOffOptions extends ModelSolveOptions {
  /** How many points to seek, the two ends included. 9 by default. */
  points?: number;
}

/** A level's multiplier counts from this share of the curve's mean slope. */
const PRICED = 1e-3;

/** @internal */
export async function tradeOff(
  source: Source & { taken: Taken },
  goals: unknown[],
  given: TradeOffOptions,
): Promise<Result[]> {
  const [hooks, { points = 9, ...controls }] = splitOptions(given);
  if (!Number.isInteger(points) || points < 2) {
    throw optionError(`points must be a whole number from 2 up, not ${describe(points)}.`);
  }
  const curve: TradeOffCurve = { names: [], points: [] };
  const solver = new GoalSolver({ ...source, curve }, { ...hooks, ...controls });
  // Without an outlev, the log is a line for each point.
  const isBrief = solver.controls.outlev === undefined;
  if (isBrief) solver.options = { ...solver.options, outlev: 'none' };
  const aims = solver.aimsOf(goals, GOAL_FIELDS);
  const [first, second] = aims;
  curve.names.push(first.name, second.name);

  const results: Result[] = [];
  const bests = [NaN, NaN];
  const secondAt = (result: Result): number => solver.valuesAt(result, aims)[1];
  const isPast = (value: number, level: number): boolean => second.sense * (level - value) > second.leewayAt(level);
  const add = (result: Result): void => {
    const values = solver.valuesAt(result, aims);
    results.push(
      Object.assign(result, { goals: aims.map(({ name }, k) => ({ name, value: values[k], best: bests[k] })) }),
    );
    if (isPoint(result)) curve.points.push(values);
    const text = isPoint(result)
      ? aims.map(({ name }, k) => `${name} ${brief(values[k], 7)}`).join(', ')
      : result.message;
    if (isBrief) (hooks.logger ?? console.log)(printable(`Point ${results.length} (${result.status}): ${text}`));
  };

  const [start, [bestOfFirst = NaN]] = await solver.inOrder(aims);
  const [end, [bestOfSecond = NaN]] = goesOn(start)
    ? await solver.inOrder([second, first], [], start)
    : [undefined, []];
  [bests[0], bests[1]] = [bestOfFirst, bestOfSecond];
  add(start);
  if (!end) return results;
  const [from, to] = [secondAt(start), secondAt(end)];
  const meanSlope = Math.abs((solver.valuesAt(end, aims)[0] - bestOfFirst) / (to - from));
  for (let k = 1; k < points - 1 && goesOn(end) && goesOn(results.at(-1)!) && isPast(to, from); k++) {
    const limit = from + (k * (to - from)) / (points - 1);
    // With whole values, the last point may have passed this level already.
    if (!isPast(limit, secondAt(results.at(-1)!))) continue;
    const level = [{ aim: second, limit, isAtBest: false }];
    let result = start.search ? undefined : (await solver.inOrder([first], level, end))[0];
    // Where the level has a price, the second goal cannot improve for free.
    const price = Math.abs(result?.duals[source.taken.rows.length] ?? 0);
    if (!result || (goesOn(result) && price < PRICED * meanSlope)) [result] = await solver.inOrder(aims, level, end);
    if (!isPoint(result) || isPast(to, secondAt(result))) add(result);
    else break;
  }
  if (end.status !== 'optimal' || isPast(to, from)) add(end);
  return results;
}

function isPoint({ feasible, status }: Result): boolean {
  return feasible && status !== 'unbounded';
}

function goesOn(result: Result): boolean {
  return isPoint(result) && result.status !== 'limit';
}
