// Residuals that are small beside the rounding of the others, but not beside their own terms.
import { runAsync } from '../core/task.js';
import type { Linearization } from '../nlp/least-squares/linearization.js';
import { Misfit } from '../nlp/least-squares/misfit.js';
import { Descent } from './descent.js';
import { CLEAR, ROUNDING_MARGIN } from './doubts.js';

const ITERATIONS = 200;
const GROWN = 1.001;

export function hasSmallRows({ at, misfit }: Descent): boolean {
  return !misfit.criterion && at.residualNorm <= ROUNDING_MARGIN * at.rounding && at.loudest > ROUNDING_MARGIN;
}

/**
 * Solves with each residual in units of its own terms. Gives a point at which all vanish, if it finds one, and the rank
 * that the Jacobian has in those units.
 */
export async function balanceRows(descent: Descent): Promise<{ root?: Float64Array; rank: number }> {
  const { field, observed, factors, monitor } = descent.misfit;
  const { start, column } = field.layout.columns;
  const x = descent.at.x.slice();
  const balanced = new Float64Array(observed.length);
  field.sweep(x, ({ group, count, rows, values, entries }) => {
    for (let i = 0; i < count; i++) {
      let terms = Math.abs(values[i]) + Math.abs(observed[rows[i]]);
      for (let k = start[group], at = i; k < start[group + 1]; k++, at += count)
        terms += Math.abs(entries[at] * x[column[k]]);
      balanced[rows[i]] = factors?.[rows[i]] === 0 ? 0 : 1 / (terms || 1);
    }
  });
  const { at, method } = new Descent(new Misfit(field, observed, balanced, monitor), descent.box, [], descent.settings);
  await runAsync(method.solve(x, ITERATIONS));
  // A term such as x² has no rounding to hide behind at its root. Nor has exp(−x), but that falls only as x grows.
  const hasGrown = at.x.some((value, j) => Math.abs(value) > GROWN * Math.abs(x[j]));
  const hasVanished =
    at.loudest <= ROUNDING_MARGIN || (!hasGrown && at.residualNorm <= ROUNDING_MARGIN * Number.EPSILON);
  return { root: hasVanished ? at.x : undefined, rank: method.greatestRank };
}

/** Residuals that are small beside huge terms may still be the data's own scatter, which other weights fit worse. */
export function movesIfNoWorse(at: Linearization, root: Float64Array): boolean {
  const [x, cost] = [at.x.slice(), at.cost];
  if (at.moveTo(root) && at.cost <= cost + CLEAR * at.costNoise) return true;
  at.moveTo(x);
  return false;
}
