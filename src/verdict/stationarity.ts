// Stationary: no variable, moved by its unit as far as its bounds allow, and no slack row lowers the objective much.
import { coneDot, projectOnCones } from '../core/cones.js';
import type { Units } from '../core/outcome.js';
import type { Point, Problem } from '../core/problem.js';
import { distance } from './kkt-errors.js';
import { magnitudeOf, ROUNDING, sizeIn, type Evaluated, type Offender } from './sizes.js';

/** A force that keeps this share of its terms has not cancelled. */
export const UNBALANCED = 1e-3;

/**
 * Each variable's gain is held against the objective's unit, or against the terms that cancel in its own derivative if they
 * are larger. So one huge cost hides no other variable's derivative. Undefined if the point passes.
 */
export function unstationary(
  problem: Problem,
  at: Evaluated & Pick<Point, 'lambda'>,
  units: Units,
  tolerance: number,
): Offender | undefined {
  const worst = new Worst();
  findWorst(problem, at, units, tolerance, worst);
  const { isRow, index, factor } = worst;
  return index < 0 ? undefined : { about: isRow ? 'constraint' : 'variable', index, factor };
}

export class Worst {
  isRow = false;
  /** Negative if nothing offends. */
  index = -1;
  factor = 1;
  /** The most that a force which has not cancelled gains over its variable's size. */
  unbalanced = 0;
}

/** @compiled if large(problem) */
export function findWorst(
  problem: Problem,
  at: Evaluated & Pick<Point, 'lambda'>,
  units: Units,
  tolerance: number,
  worst: Worst,
): void {
  worst.index = -1;
  worst.factor = 1;
  worst.unbalanced = 0;
  const { n, m, lower, upper, rowLower, rowUpper, cones } = problem;
  const { start, column } = problem.jacobianPattern;
  const { x, lambda, constraints, jacobian } = at;
  const reduced = at.gradient.slice();
  const terms = new Float64Array(n);
  for (let j = 0; j < n; j++) terms[j] = Math.abs(reduced[j]);
  const note = (isRow: boolean, index: number, gain: number, reference: number): void => {
    const factor = gain > 0 ? gain / (tolerance * Math.max(units.objective, reference)) : gain;
    if (factor <= worst.factor) return;
    worst.isRow = isRow;
    worst.index = index;
    worst.factor = factor || Infinity;
  };
  for (let i = 0; i < m; i++) {
    if (lambda[i] === 0) continue;
    let reach = 0;
    let rounding = Math.abs(constraints[i]);
    // An equation has no slack, which spares it most of the work.
    const mayBeSlack = rowLower[i] < rowUpper[i];
    for (let k = start[i], end = start[i + 1]; k < end; k++) {
      const j = column[k];
      if (lower[j] === upper[j]) continue;
      const force = lambda[i] * jacobian[k];
      reduced[j] += force;
      if (Math.abs(force) > terms[j]) terms[j] = Math.abs(force);
      if (!mayBeSlack) continue;
      reach = Math.max(reach, Math.abs(jacobian[k]) * units.variables[j]);
      rounding += Math.abs(jacobian[k]) * magnitudeOf(problem, x, j);
    }
    const slack = distance(lambda[i], constraints[i], rowLower[i], rowUpper[i]) - ROUNDING * rounding;
    note(true, i, Math.abs(lambda[i]) * Math.min(reach, slack), Math.abs(lambda[i]) * reach);
  }
  if (cones) {
    // At a tip as elsewhere, a cone bears the part y of the gradient that lies in it, and yᵀx is all that a move gains from y.
    const borne = new Float64Array(n);
    projectOnCones(cones, reduced, 1, borne);
    for (let c = 0; c < cones.head.length; c++) {
      const head = cones.head[c];
      const most = borne[head] * units.variables[head];
      note(false, head, Math.min(most, coneDot(cones, c, borne, x) - ROUNDING * borne[head] * x[head]), most);
    }
    for (let j = 0; j < n; j++) reduced[j] -= borne[j];
  }
  for (let j = 0; j < n; j++) {
    if (lower[j] === upper[j]) continue;
    const room = distance(-reduced[j], x[j], lower[j], upper[j]) - ROUNDING * magnitudeOf(problem, x, j);
    if (!(room > 0)) continue;
    const force = Math.abs(reduced[j]);
    note(false, j, force * Math.min(units.variables[j], room), terms[j] * units.variables[j]);
    if (force > UNBALANCED * terms[j] && force * room > worst.unbalanced)
      worst.unbalanced = Math.max(worst.unbalanced, force * Math.min(sizeIn(units, problem, x, j), room));
  }
}
