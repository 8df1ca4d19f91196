import type { Problem } from '../core/problem.js';
import { measureNoise } from './noise.js';
import { Quotients, type QuotientOptions } from './quotients.js';
import { usualShare } from './stencil.js';
import { StepSearch } from './step-search.js';

export interface DifferenceOptions extends QuotientOptions {
  /** Above 0, each step is this share of max(1, |x|), and nothing is estimated. */
  readonly relativeStep?: number;
  /** The longest that each variable's first step may be. */
  readonly firstSteps?: Float64Array;
}

/** Steps are chosen again after this many gradients, or half as many as there have been if that is more. */
const LEAST_INTERVAL = 8;
/** Also when a variable's size has changed by this factor, and when x moves by less than this many steps. */
const RESIZED = 30;
const STOPPED = 10;
/** A smaller start is taken for a 0 with rounding errors, which has no size of its own. */
const LEAST_SIZE = 1e-14;

/** A problem whose first derivatives are differences of its values, and which has no second derivatives. */
export interface Differenced extends Problem {
  readonly differences: () => Differences;
}

export function withDifferences(problem: Problem, options: DifferenceOptions): Differenced {
  let prepared: Differences | undefined;
  const differences = (): Differences => (prepared ??= new Differences(problem, options));
  return {
    ...problem,
    hessianPattern: undefined,
    hessian: undefined,
    hessianProduct: undefined,
    values: (x, c) => differences().values(x, c),
    derivatives: (x, gradient, jacobian) => differences().derivatives(x, gradient, jacobian),
    noise: () => differences().resolution,
    differences,
  };
}

/** Keeps a step for each variable that suits the functions where the solve has got to. */
export class Differences {
  /** Of each row and last of the objective, as last measured. */
  readonly noise: Float64Array;
  readonly steps: Float64Array;
  private readonly quotients: Quotients;
  private search: StepSearch | undefined;
  /** Where the steps were chosen, where the last gradient was taken, and where `quotients.base` holds the values. */
  private readonly chosenAt: Float64Array;
  private readonly previous: Float64Array;
  private readonly baseAt: Float64Array;
  private hasBase = false;
  private gradients = 0;
  private due = 0;

  constructor(
    private readonly problem: Problem,
    private readonly options: DifferenceOptions,
  ) {
    this.quotients = new Quotients(problem, options);
    this.noise = new Float64Array(problem.m + 1);
    [this.steps, this.chosenAt, this.previous, this.baseAt] = [0, 0, 0, 0].map(() => new Float64Array(problem.n));
  }

  /** Forgets what it has learnt, so that a solve does not depend on those before it. */
  reset(): void {
    this.gradients = this.due = 0;
    this.hasBase = false;
    this.noise.fill(0);
  }

  /** Whether a function's noise is far above what rounding to double precision explains. */
  isNoisy(index: number): boolean {
    return this.search?.isNoisy(index) ?? false;
  }

  /** A forward difference with the best step leaves Newton's step an error worth four times the noise in each variable. */
  get resolution(): number {
    const { n, m } = this.problem;
    return 4 * n * Math.max(this.noise[m], this.search?.rounding[m] ?? 0);
  }

  /** The objective's noise at x, from a line so short that its own rise adds none. */
  noiseAt(x: Float64Array): number {
    const share = usualShare(this.options);
    const steps = this.steps.map((step, j) => Math.min(step, share * Math.abs(x[j]) || step));
    this.takeBase(x);
    measureNoise(this.problem, x, this.quotients.base.all, steps, this.options, this.noise);
    return this.noise[this.problem.m];
  }

  values(x: Float64Array, c: Float64Array): number {
    this.takeBase(x);
    c.set(this.quotients.base.rows);
    return this.quotients.base.all[this.problem.m];
  }

  derivatives(x: Float64Array, gradient: Float64Array, jacobian: Float64Array): void {
    const { quotients, steps } = this;
    if (!this.hasBase || this.baseAt.some((value, j) => value !== x[j])) this.takeBase(x);
    // The owner may change the functions, through their parameters, before the next call.
    this.hasBase = false;
    this.chooseSteps(x);
    gradient.fill(0, 0, steps.length);
    const { start, column } = quotients.pattern;
    const rowEntries = start[this.problem.m];
    const isWhole = quotients.sweep(x, steps, (entry, quotient) => {
      if (entry < rowEntries) jacobian[entry] = quotient;
      else gradient[column[entry]] = quotient;
    });
    if (!isWhole) for (const derivatives of [gradient, jacobian]) derivatives.fill(NaN);
  }

  private takeBase(x: Float64Array): void {
    this.hasBase = false;
    this.baseAt.set(x.subarray(0, this.problem.n));
    this.quotients.base.take(x);
    this.hasBase = true;
  }

  private chooseSteps(x: Float64Array): void {
    const { steps, chosenAt, previous, quotients, options } = this;
    const { relativeStep = 0 } = options;
    if (relativeStep > 0) return steps.forEach((_, j) => (steps[j] = relativeStep * Math.max(1, Math.abs(x[j]))));
    const share = usualShare(options);
    const isResized = (j: number): boolean => {
      const [now, then] = [x[j], chosenAt[j]].map((value) => Math.max(Math.abs(value), steps[j] / share));
      return now > RESIZED * then || then > RESIZED * now;
    };
    const isNear = (point: Float64Array): boolean => steps.every((h, j) => Math.abs(x[j] - point[j]) <= STOPPED * h);
    const isFirst = this.gradients++ === 0;
    const isStale = this.gradients > this.due || (isNear(previous) && !isNear(chosenAt));
    let isDue = isStale;
    for (let j = 0; j < steps.length; j++) {
      previous[j] = x[j];
      if (!isFirst && !isResized(j)) continue;
      steps[j] = share * (Math.abs(x[j]) > (isFirst ? LEAST_SIZE : 0) ? Math.abs(x[j]) : 1);
      steps[j] = Math.min(steps[j], options.firstSteps?.[j] ?? Infinity);
      isDue = true;
    }
    if (!isDue) return;
    chosenAt.set(previous);
    this.due = this.gradients + Math.max(LEAST_INTERVAL, this.gradients / 2);
    measureNoise(this.problem, x, quotients.base.all, steps, options, this.noise);
    (this.search ??= new StepSearch(quotients, this.noise)).improve(x, steps);
  }
}
