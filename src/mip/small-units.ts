// A search's LPs, bounds and sets have absolute tolerances, which would swallow a variable near 1e-7 whole.
import { silenced, type Monitor } from '../core/monitor.js';
import type { Outcome } from '../core/outcome.js';
import type { Problem } from '../core/problem.js';
import { Space } from '../core/space.js';
import type { Task } from '../core/task.js';
import { isAll } from '../core/vector.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { createSolver } from '../nlp/solver.js';
import type { Settings } from '../options/settings.js';
import { rescaled } from '../reformulate/rescaled.js';
import { noScaling, ScalingFactors } from '../transform/scaling-factors.js';
import { assess, evaluateAt, pointWithin } from '../verdict/assess.js';
import { reachThroughRows } from './objective-size.js';

/** Down to this unit, those tolerances still leave a variable three digits. */
const SMALL = 2 ** -10;
/** Enough to show the sizes of the variables. */
const RELAXATION_ITERATIONS = 60;

export interface InUnits {
  readonly model: AlgebraicModel;
  /** How many variables have a new unit. */
  readonly count: number;
  forward(x: Float64Array): Float64Array;
  back(outcome: Outcome): Outcome;
}

/** The model with its small continuous variables, and their rows, scaled up. Undefined if it has none. */
export function* inSmallUnits(
  problem: Problem,
  model: AlgebraicModel,
  settings: Settings,
  start: Float64Array,
  monitor: Monitor,
): Task<InUnits | undefined> {
  const { x } = pointWithin(problem, start);
  const factors = new ScalingFactors(problem, settings.hessopt === 'exact', Space.NONE);
  const scaling = noScaling(problem);
  const { unit, rows } = scaling;
  factors.chooseVariables(x, undefined, scaling);
  unit.set(unit.map((each, j) => (each < SMALL && !problem.integer[j] ? each : 1)));
  if (isAll(unit, 1)) return undefined;

  // A safeguard, such as the 1e-6 in log(x + 1e-6), looks like a unit too, so the relaxation must bear one out.
  const solver = createSolver(problem, { ...settings, algorithm: 'auto', maxit: RELAXATION_ITERATIONS });
  const { x: relaxed } = yield* solver.solve({ x }, silenced(monitor));
  const { lower, upper } = problem;
  const reach = reachThroughRows(problem, evaluateAt(problem, x).jacobian, unit);
  const isWitness = (value: number, j: number): boolean => {
    if (unit[j] === 1 || Math.abs(value) >= SMALL) return false;
    const isLoose = Math.min(Math.abs(value), value - lower[j], upper[j] - value) > SMALL * unit[j];
    return isLoose || Math.min(upper[j] - lower[j], reach[j]) < SMALL;
  };
  if (!relaxed.some(isWitness)) return undefined;
  relaxed.forEach((value, j) => {
    const magnitude = 2 ** Math.floor(Math.log2(Math.min(Math.abs(value), upper[j] - lower[j])));
    if (magnitude > unit[j]) unit[j] = magnitude < SMALL ? magnitude : 1;
  });

  factors.chooseFunctions(x, scaling);
  const { start: first, column } = problem.jacobianPattern;
  const hasSmall = (i: number): boolean => column.subarray(first[i], first[i + 1]).some((j) => unit[j] < 1);
  rows.set(rows.map((factor, i) => (factor > 1 && hasSmall(i) ? factor : 1)));
  return {
    model: rescaled(model, unit, rows),
    count: unit.filter((each) => each < 1).length,
    forward: (given) => given.map((value, j) => value / unit[j]),
    back({ code, feasible, ...inner }) {
      const point = {
        x: inner.x.map((value, j) => value * unit[j]),
        lambda: inner.lambda.map((value, i) => value * rows[i]),
        z: inner.z.map((value, j) => value / unit[j]),
      };
      const measured = assess(problem, point, settings);
      const own = (value: number): number => Math.max(1, Math.abs(value) || 0);
      const units = {
        objective: 1,
        variables: inner.x.map((value, j) => own(value) * unit[j]),
        rows: inner.constraints.map((value, i) => own(value) / rows[i]),
      };
      return { ...measured, code, feasible, units };
    },
  };
}
