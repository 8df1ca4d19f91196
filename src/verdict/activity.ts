// Active: in the units of the solve, a bound is nearer than its price is to 0.
import type { Units } from '../core/outcome.js';
import type { Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { ROUNDING } from './sizes.js';

/** The constraints, or the variables, of a solved model. */
export interface Bounded {
  readonly about: 'constraint' | 'variable';
  readonly value: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly price: Float64Array;
  readonly unit: Float64Array;
  readonly objectiveUnit: number;
}

/** In units: a value is on its bound within this distance, and may be held by it within the second. */
const ON_BOUND = 1e-6;
const NEAR_BOUND = 1e-2;
/** A barrier keeps a variable off a bound only at a price. One without a price is there only within this distance. */
const UNPRICED = 1e-13;
/** A slack and a price that are this alike are both what a barrier method leaves of 0, which is about √μ. */
const ALIKE = 1e-2;

/** A result that was not scaled is taken to be in units of its own values, or of 1. */
export function unitsOf({ units, x, constraints }: Result): Units {
  const own = (value: number): number => Math.max(1, Math.abs(value) || 0);
  return units ?? { objective: 1, variables: x.map(own), rows: constraints.map(own) };
}

export function rowsOf({ rowLower: lower, rowUpper: upper }: Problem, result: Result): Bounded {
  const { rows: unit, objective: objectiveUnit } = unitsOf(result);
  return { about: 'constraint', value: result.constraints, lower, upper, price: result.duals, unit, objectiveUnit };
}

export function variablesOf({ lower, upper }: Problem, result: Result): Bounded {
  const { variables: unit, objective: objectiveUnit } = unitsOf(result);
  return { about: 'variable', value: result.x, lower, upper, price: result.reducedCosts, unit, objectiveUnit };
}

export function nearerBound({ value, lower, upper }: Pick<Bounded, 'value' | 'lower' | 'upper'>, i: number): number {
  return value[i] - lower[i] <= upper[i] - value[i] ? lower[i] : upper[i];
}

/** The distance to the nearer bound, in units: 0 on or beyond it, Infinity without one. */
export function slackOf({ value, lower, upper, unit }: Bounded, i: number): number {
  const distance = Math.min(value[i] - lower[i], upper[i] - value[i]);
  return Math.max(0, distance - ROUNDING * Math.abs(value[i])) / unit[i];
}

function priceOf({ price, unit, objectiveUnit }: Bounded, i: number): number {
  return (Math.abs(price[i]) * unit[i]) / objectiveUnit;
}

export function isOnBound(items: Bounded, i: number): boolean {
  return slackOf(items, i) <= (items.about === 'variable' && items.price[i] === 0 ? UNPRICED : ON_BOUND);
}

/** A barrier method stops with slack × price ≈ μ, so the larger of the two tells which one is really zero. */
export function isBinding(items: Bounded, i: number): boolean {
  const slack = slackOf(items, i);
  return isOnBound(items, i) || (slack <= NEAR_BOUND && slack < priceOf(items, i));
}

/** Whether a bound is on the verge of binding: its slack and its price are both zero. */
export function isWeak(items: Bounded, i: number): boolean {
  return items.lower[i] !== items.upper[i] && areBothZero(slackOf(items, i), priceOf(items, i));
}

/** Both are in units. */
export function areBothZero(slack: number, price: number): boolean {
  const larger = Math.max(slack, price);
  return larger <= ON_BOUND || (larger <= NEAR_BOUND && Math.min(slack, price) >= ALIKE * larger);
}
