// Functions that a model brings with it, which Call nodes name.
import { describe, modelError } from '../core/checks.js';
import { type Spline, splineAt } from './spline.js';

/** The user's JavaScript. A graph that holds one cannot leave its thread. */
export interface UserFunction {
  readonly name: string;
  readonly value: (...point: number[]) => unknown;
  readonly gradient?: (...point: number[]) => unknown;
  readonly hessian?: (...point: number[]) => unknown;
  /** The size below which an argument counts as small, for the steps of differences. */
  readonly scale: number | readonly number[];
}

export type External = Spline | UserFunction;

export function isSpline(external: External): external is Spline {
  return 'grids' in external;
}

export function userFunctionsOf({ externals = [] }: { externals?: readonly External[] }): UserFunction[] {
  return externals.filter((external): external is UserFunction => !isSpline(external));
}

export function externalValue(external: External, point: readonly number[]): number {
  if (isSpline(external)) return splineAt(external, point);
  // An undefined argument stays undefined, whatever the user's comparisons would make of it.
  if (point.some(Number.isNaN)) return NaN;
  const value = external.value(...point);
  if (typeof value === 'number') return value;
  throw modelError(`${external.name}(${point.join(', ')}) must return a number, not ${describe(value)}.`);
}
