import { entriesByColumn } from '../core/grouping.js';
import type { Problem } from '../core/problem.js';
import { createRandom } from '../core/random.js';
import { addTransposed, multiplySymmetric } from '../core/sparse.js';
import { Sample } from './quotients.js';
import { Stencil, fromSlopes, usualShare } from './stencil.js';

/** A derivative that its difference quotient contradicts. Both numbers have the sense of the user's objective. */
interface WrongEntry {
  readonly source: 'gradient' | 'jacobian' | 'hessian' | 'hessianProduct';
  /** A row, the objective, or the Lagrangian when each function alone is right but their weighted sum is not. */
  readonly of: number | 'objective' | 'lagrangian';
  /** One variable for a first derivative, two for a second. */
  readonly variables: readonly number[];
  readonly given: number;
  readonly estimate: number;
}

interface CheckOptions {
  readonly first: boolean;
  readonly second: boolean;
  readonly honorBounds: boolean;
  /** Asked before each variable; the check ends early once it is true. */
  readonly stop?: () => boolean;
}

const TOLERANCE = 1e-5;
/** An entry is wrong only if shorter and longer steps, with less truncation or less rounding, say so too. */
const RETRIES = [1 / 64, 64];
/** The check ends after the variable that brings the count to this. */
const MOST_WRONG_ENTRIES = 1000;

/** Compares derivatives at x with differences, one variable at a time, so that entries missing from a pattern show too. */
export function checkDerivatives(problem: Problem, x: Float64Array, options: CheckOptions): WrongEntry[] {
  const checker = new Checker(problem, x, options.honorBounds);
  const checks = options.first ? [checker.firstOrder()] : [];
  if (options.second && problem.hessian) checks.push(checker.secondOrder('hessian'));
  if (options.second && problem.hessianProduct) checks.push(checker.secondOrder('hessianProduct'));
  const wrong: WrongEntry[] = [];
  for (const check of checks) {
    for (let j = 0; j < problem.n && wrong.length < MOST_WRONG_ENTRIES && !options.stop?.(); j++) {
      for (const entry of check(j)) wrong.push(entry);
    }
  }
  return wrong;
}

export function describeWrongEntry(
  { source, of, variables, given, estimate }: WrongEntry,
  variableName: (index: number) => string,
  rowName: (index: number) => string,
): string {
  const title = { gradient: 'Gradient', jacobian: 'Jacobian', hessian: 'Hessian', hessianProduct: 'Hessian product' };
  const owner = of === 'objective' ? 'the objective' : of === 'lagrangian' ? 'the weighted sum' : rowName(of);
  const [stated, found] = [given, estimate].map((value) => Number(value.toPrecision(7)));
  const place = variables.map(variableName).join(' and ');
  return `${title[source]} of ${owner} in ${place}: given as ${stated}, but differences give ${found}.`;
}

/** A vector function of x. Each call returns a new array. */
type Field = (x: Float64Array) => Float64Array;
type Mismatch = { index: number; given: number; estimate: number };
type Weights = { of: WrongEntry['of']; weight: number; lambda: Float64Array };

class Checker {
  private readonly stencil: Stencil;
  private readonly columns;
  private readonly sign: number;

  constructor(
    private readonly problem: Problem,
    private readonly x: Float64Array,
    honorBounds: boolean,
  ) {
    this.stencil = new Stencil(problem, { central: true, honorBounds });
    this.columns = entriesByColumn(problem.jacobianPattern, problem.n);
    this.sign = problem.maximize ? -1 : 1;
  }

  firstOrder(): (j: number) => WrongEntry[] {
    const { problem, columns } = this;
    const sample = new Sample(problem);
    const values: Field = (x) => (sample.take(x), sample.all.slice());
    const base = values(this.x);
    const { gradient, jacobian } = this.derivativesAt(this.x);
    return (j) => {
      const claimed = new Float64Array(problem.m + 1);
      for (const k of this.entriesOf(j)) claimed[columns.row[k]] = jacobian[k];
      claimed[problem.m] = gradient[j];
      return this.mismatches(values, base, j, claimed).map(({ index, given, estimate }) =>
        index < problem.m
          ? { source: 'jacobian', of: index, variables: [j], given, estimate }
          : {
              source: 'gradient',
              of: 'objective',
              variables: [j],
              given: this.sign * given,
              estimate: this.sign * estimate,
            },
      );
    };
  }

  /** Checks one random weighting of all the functions, and looks at them singly only where that fails. */
  secondOrder(source: 'hessian' | 'hessianProduct'): (j: number) => WrongEntry[] {
    const random = createRandom(1);
    const lambda = new Float64Array(this.problem.m).map(() => 0.5 + random());
    const checkSum = this.weighted(source, { of: 'lagrangian', weight: 0.5 + random(), lambda });
    return (j) => {
      const inSum = checkSum(j);
      if (inSum.length === 0) return inSum;
      const rows = Array.from(this.entriesOf(j), (k) => this.columns.row[k]);
      const singly = (['objective', ...rows] as const).flatMap((of) => this.weighted(source, this.only(of))(j));
      const explained = new Set(singly.map(({ variables }) => variables[1]));
      return singly.concat(inSum.filter(({ variables }) => !explained.has(variables[1])));
    };
  }

  private only(of: 'objective' | number): Weights {
    const lambda = new Float64Array(this.problem.m);
    if (of !== 'objective') lambda[of] = 1;
    return { of, weight: of === 'objective' ? this.sign : 0, lambda };
  }

  private weighted(source: 'hessian' | 'hessianProduct', weights: Weights): (j: number) => WrongEntry[] {
    const { problem, x } = this;
    const { of, weight, lambda } = weights;
    const lagrangianGradient: Field = (at) => {
      const { gradient, jacobian } = this.derivativesAt(at);
      const sum = gradient.map((value) => weight * value);
      addTransposed(problem.jacobianPattern, jacobian, lambda, sum);
      return sum;
    };
    const base = lagrangianGradient(x);
    const entries = source === 'hessian' && new Float64Array(problem.hessianPattern!.column.length);
    if (entries) problem.hessian!(x, weight, lambda, entries);
    return (j) => {
      const unit = new Float64Array(problem.n).fill(1, j, j + 1);
      const claimed = new Float64Array(problem.n);
      if (entries) multiplySymmetric(problem.hessianPattern!, entries, unit, claimed);
      else problem.hessianProduct!(x, weight, lambda, unit, claimed);
      return this.mismatches(lagrangianGradient, base, j, claimed)
        .filter(({ index }) => !entries || index >= j)
        .map(({ index, given, estimate }) => ({ source, of, variables: [j, index], given, estimate }));
    };
  }

  /** Where the derivative of `field` in variable j is not as claimed. What differences cannot judge passes. */
  private mismatches(field: Field, base: Float64Array, j: number, claimed: Float64Array): Mismatch[] {
    const { estimates, doubts } = this.difference(field, base, j, 1);
    const agrees = (i: number, estimate: number, doubt: number): boolean =>
      Math.abs(claimed[i] - estimate) <= TOLERANCE * Math.max(1, Math.abs(estimate)) + doubt;
    let suspects: number[] = [];
    for (let i = 0; i < base.length; i++) {
      if (Number.isFinite(estimates[i] + doubts[i]) && !agrees(i, estimates[i], doubts[i])) suspects.push(i);
    }
    for (const stretch of RETRIES) {
      if (suspects.length === 0) break;
      const retry = this.difference(field, base, j, stretch).estimates;
      suspects = suspects.filter((i) => !agrees(i, retry[i], 0));
    }
    return suspects.map((index) => ({ index, given: claimed[index], estimate: estimates[index] }));
  }

  /** The doubt of an estimate is its rounding error plus the gap between its two chords, which covers a kink. */
  private difference(field: Field, base: Float64Array, j: number, stretch: number): Record<string, Float64Array> {
    const { x, stencil } = this;
    stencil.place(x, j, stretch * usualShare({ central: true }) * Math.max(1, Math.abs(x[j])));
    const [nearStep, farStep] = [stencil.near[j] - x[j], stencil.far[j] - x[j]];
    const near = field(x.with(j, stencil.near[j])).map((value, i) => (value - base[i]) / nearStep);
    const far = field(x.with(j, stencil.far[j])).map((value, i) => (value - base[i]) / farStep);
    const rounding = (8 * Number.EPSILON) / Math.abs(nearStep);
    return {
      estimates: near.map((slope, i) => fromSlopes(slope, far[i], nearStep, farStep)),
      doubts: near.map((slope, i) => Math.abs(slope - far[i]) + rounding * Math.abs(base[i])),
    };
  }

  private derivativesAt(x: Float64Array): { gradient: Float64Array; jacobian: Float64Array } {
    const gradient = new Float64Array(this.problem.n);
    const jacobian = new Float64Array(this.columns.row.length);
    this.problem.derivatives(x, gradient, jacobian);
    return { gradient, jacobian };
  }

  private entriesOf(j: number): Int32Array {
    return this.columns.items.subarray(this.columns.start[j], this.columns.start[j + 1]);
  }
}
