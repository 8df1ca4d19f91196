// The values and derivatives of tables and of the user's own functions.
import { describe, isList, modelError } from '../core/checks.js';
import { type External, externalValue, isSpline, type UserFunction } from '../graph/externals.js';
import { splineAt } from '../graph/spline.js';

/** ε^(1/3) balances a central difference's truncation against rounding; ε^(1/4) does so for a difference of those. */
const STEP = Number.EPSILON ** (1 / 3);
const OUTER_STEP = Number.EPSILON ** (1 / 4);

/** Which of the graph's externals, and in which of its arguments it is differentiated: none, one or two. */
export interface Callee {
  readonly external: number;
  readonly along: readonly number[];
}

/** The derivatives at one point, as far as they have been asked for. */
interface Jet {
  readonly point: readonly number[];
  gradient?: number[];
  hessian?: number[][];
}

export class ExternalCalls {
  /** By external and lane. Each derivative is an instruction of its own, but the user's code gives all at once. */
  private readonly jets: Jet[][];

  constructor(private readonly externals: readonly External[]) {
    this.jets = externals.map(() => []);
  }

  evaluate({ external: index, along }: Callee, point: readonly number[], lane: number): number {
    const external = this.externals[index];
    const [i, j] = along;
    if (along.length === 0) return externalValue(external, point);
    if (isSpline(external)) return splineAt(external, point, i, j);
    if (point.some(Number.isNaN)) return NaN;
    let jet = this.jets[index][lane];
    if (!jet?.point.every((value, k) => value === point[k])) jet = this.jets[index][lane] = { point };
    if (along.length === 1) return (jet.gradient ??= gradientOf(external, point))[i];
    return (jet.hessian ??= hessianOf(external, point))[Math.max(i, j)][Math.min(i, j)];
  }

  /** For when the user's code may have come to mean something else. */
  forget(): void {
    for (const jets of this.jets) jets.length = 0;
  }
}

function gradientOf(f: UserFunction, point: readonly number[]): number[] {
  if (f.gradient) return checkedNumbers(f.gradient(...point), point.length, `The gradient of ${f.name}`);
  return point.map((_, j) => differences((at) => [externalValue(f, at)], point, j, STEP * sizeOf(f, point, j))[0]);
}

function hessianOf(f: UserFunction, point: readonly number[]): number[][] {
  const { length } = point;
  if (!f.hessian) {
    const step = f.gradient ? STEP : OUTER_STEP;
    return point.map((_, j) => differences((at) => gradientOf(f, at), point, j, step * sizeOf(f, point, j)));
  }
  const given = f.hessian(...point);
  const rows = typeof given === 'number' ? [given] : given;
  if (!isList(rows) || rows.length !== length) {
    throw modelError(`The Hessian of ${f.name} must be an array of ${length} rows, not ${describe(given)}.`);
  }
  return Array.from(rows, (row, i) => checkedNumbers(row, length, `Row ${i} of the Hessian of ${f.name}`));
}

function sizeOf({ scale }: UserFunction, point: readonly number[], j: number): number {
  return Math.max(Math.abs(point[j]), typeof scale === 'number' ? scale : scale[j]);
}

/** Central differences in argument j; at the edge of the domain, one-sided ones of the same order. */
function differences(f: (at: number[]) => number[], point: readonly number[], j: number, step: number): number[] {
  const moved = (by: number): number[] => f(point.map((value, k) => (k === j ? value + by : value)));
  const [ahead, behind] = [moved(step), moved(-step)];
  const central = ahead.map((value, i) => (value - behind[i]) / (2 * step));
  if (central.every(Number.isFinite)) return central;
  const [h, near] = ahead.every(Number.isFinite) ? [step, ahead] : [-step, behind];
  const [here, far] = [moved(0), moved(2 * h)];
  return near.map((value, i) => (4 * value - 3 * here[i] - far[i]) / (2 * h));
}

function checkedNumbers(given: unknown, length: number, subject: string): number[] {
  const numbers = isList(given) ? Array.from(given) : [given];
  if (numbers.length === length && numbers.every((value) => typeof value === 'number')) return numbers;
  const wanted = length === 1 ? 'a number' : `an array of ${length} numbers`;
  throw modelError(`${subject} must be ${wanted}, not ${describe(given)}.`);
}
