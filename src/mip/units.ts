// Scales an integer model before the search. Its LPs, bounds and sets have absolute tolerances, in which a variable
// near 1e-7 would be 0, and the coefficients of one near 1e12 would be rounding noise.
import { restated, silenced, type Monitor } from '../core/monitor.js';
import type { Outcome } from '../core/outcome.js';
import type { Problem } from '../core/problem.js';
import type { Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { heldAt } from '../graph/disjunctions.js';
import { createSolver } from '../nlp/solver.js';
import type { Settings } from '../options/settings.js';
import { rescaled } from '../reformulate/rescaled.js';
import { noScaling, ScalingFactors } from '../transform/scaling-factors.js';
import { assess, evaluateAt, pointWithin, type Assessment } from '../verdict/assess.js';
import { neighbourOf } from '../verdict/feasibility.js';
import { Space } from '../wasm/space.js';
import { reachThroughRows } from './objective-size.js';

/** Down to this unit, those tolerances still leave a variable three digits. */
const SMALL = 2 ** -10;
/** Values up to this, which includes timestamps, are not scaled. */
const LARGE = 2 ** 31;
/** A large value may be an offset whose last digits matter, so it is scaled down only to this size. */
const LOWERED = 2 ** 10;
/** Enough to show the sizes of the variables. */
const RELAXATION_ITERATIONS = 60;

interface InUnits {
  readonly model: AlgebraicModel;
  /** How many variables have a new unit. */
  readonly count: number;
  forward(x: Float64Array): Float64Array;
  monitorFrom(monitor: Monitor): Monitor;
  /** Measures the point on the user's model. */
  back(outcome: Outcome): Assessment;
}

/** The model with its very small and very large continuous variables, and their rows, scaled. Undefined if it has none. */
export function* inUnits(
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
  unit.set(unit.map((each, j) => (problem.integer[j] ? 1 : each)));
  // The gradient of f in t ≥ f(x) may vanish at the start and say nothing of t's size, so it is taken nearby.
  const reach = reachThroughRows(problem, evaluateAt(problem, neighbourOf(problem, x, unit, 1)).jacobian, unit);
  unit.set(unit.map((each, j) => (reach[j] < SMALL ? Math.min(each, powerBelow(reach[j])) : each)));
  if (!unit.some((each, j) => each < SMALL || mayBeLarge(each, reach[j]))) return undefined;
  const solver = createSolver(problem, { ...settings, algorithm: 'auto', maxit: RELAXATION_ITERATIONS });
  unit.set(confirmedUnits(problem, unit, reach, (yield* solver.solve({ x }, silenced(monitor))).x));
  const count = unit.filter((each) => each !== 1).length;
  if (count === 0) return undefined;

  factors.chooseFunctions(x, scaling);
  const { start: first, column } = problem.jacobianPattern;
  const hasUnit = (i: number): boolean => column.subarray(first[i], first[i + 1]).some((j) => unit[j] !== 1);
  rows.set(rows.map((factor, i) => (hasUnit(i) ? factor : 1)));
  const forward = (given: Float64Array): Float64Array => given.map((value, j) => value / unit[j]);
  return {
    model: rescaled(model, unit, rows),
    count,
    forward,
    monitorFrom(given) {
      const screen: Monitor['screen'] = (point) =>
        given.screen!(unit.map((each, j) => each * point[j]))?.map((row) => ({
          ...row,
          values: row.values.map((value, k) => value * unit[row.columns[k]]),
        }));
      const emit: Monitor['emit'] = (event) =>
        given.emit!(event.type === 'node' && event.x ? { ...event, x: unit.map((u, j) => u * event.x![j]) } : event);
      return { ...restated(given, forward), screen: given.screen && screen, emit: given.emit && emit };
    },
    back(inner) {
      const point = {
        x: inner.x.map((value, j) => value * unit[j]),
        lambda: inner.lambda.map((value, i) => value * rows[i]),
        z: inner.z.map((value, j) => value / unit[j]),
      };
      const own = (value: number): number => Math.max(1, Math.abs(value) || 0);
      const units = {
        objective: 1,
        variables: inner.x.map((value, j) => own(value) * unit[j]),
        rows: inner.constraints.map((value, i) => own(value) / rows[i]),
      };
      return { ...assess(heldAt(problem, model, point.x), point, settings), units };
    },
  };
}

/**
 * The guessed units that the relaxation's solution confirms. A constant such as the 1e-6 in log(x + 1e-6), or a big M,
 * can suggest a false one.
 */
function confirmedUnits(
  problem: Problem,
  guessed: Float64Array,
  reach: Float64Array,
  relaxed: Float64Array,
): Float64Array {
  const { lower, upper, integer } = problem;
  const hasSmall = relaxed.some((value, j) => {
    if (guessed[j] >= SMALL || Math.abs(value) >= SMALL) return false;
    const isLoose = Math.min(Math.abs(value), value - lower[j], upper[j] - value) > SMALL * guessed[j];
    return isLoose || Math.min(upper[j] - lower[j], reach[j]) < SMALL;
  });
  const hasLarge = relaxed.some((value, j) => mayBeLarge(guessed[j], reach[j]) && Math.abs(value) > LARGE);
  return guessed.map((guess, j) => {
    const unit = Math.max(guess, powerBelow(Math.min(Math.abs(relaxed[j]), upper[j] - lower[j])) || 0);
    if (hasSmall && unit < SMALL) return unit;
    return hasLarge && !integer[j] && unit > LOWERED / SMALL ? unit / LOWERED : 1;
  });
}

function mayBeLarge(guess: number, reach: number): boolean {
  return guess > LARGE || (reach > LARGE && reach < Infinity);
}

/** Scaling by a power of two loses no digits. */
function powerBelow(size: number): number {
  return 2 ** Math.floor(Math.log2(size));
}
