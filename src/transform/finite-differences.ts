import { type ByColumn, type Groups, entriesByColumn } from '../core/grouping.js';
import type { Problem } from '../core/problem.js';
import type { SparsePattern } from '../core/sparse.js';
import { colourColumns } from './colouring.js';
import { type DifferenceRule, Stencil, fromSlopes } from './stencil.js';

export interface DifferenceOptions extends DifferenceRule {
  /**
   * The variables in which the objective is differenced, ascending; its gradient is 0 in the others. All by default.
   * Each needs evaluations of its own, so only a short list lets the Jacobian's sparsity save any.
   */
  readonly objectiveColumns?: Int32Array;
  /** Asked between evaluations, since one gradient may take very many. Once it is true the derivatives are NaN. */
  readonly stop?: () => boolean;
}

/** Below this, a step that suits a variable of order 1 would be too long for the variable. */
const TINY = 1e-3;
/** Moving a variable by the first share of itself must change some function by the second. */
const FELT = { move: 0.01, change: 1e-5 };

/** The problem with first derivatives by differences of its values, and no second derivatives. */
export function withDifferences(problem: Problem, options: DifferenceOptions): Problem {
  let differences: Differences | undefined;
  const prepared = (): Differences => (differences ??= new Differences(problem, options));
  return {
    ...problem,
    hessianPattern: undefined,
    hessian: undefined,
    hessianProduct: undefined,
    values: (x, c) => prepared().values(x, c),
    derivatives: (x, gradient, jacobian) => prepared().derivatives(x, gradient, jacobian),
  };
}

/** The values of the rows and, after them, of the objective. */
export class Sample {
  readonly all: Float64Array;
  readonly rows: Float64Array;

  constructor(private readonly problem: Problem) {
    this.all = new Float64Array(problem.m + 1);
    this.rows = this.all.subarray(0, problem.m);
  }

  take(x: Float64Array): void {
    this.all[this.problem.m] = this.problem.values(x, this.rows);
  }
}

class Differences {
  /** The Jacobian's entries, then the gradient's as one more row. */
  private readonly columns: ByColumn;
  private readonly groups: Groups;
  private readonly stencil: Stencil;
  private readonly base: Sample;
  private readonly near: Sample;
  private readonly far: Sample;
  private readonly probe: Float64Array;
  /** Whether `base` holds the values at `probe`. */
  private hasBase = false;
  private isCalibrated = false;

  constructor(
    private readonly problem: Problem,
    private readonly options: DifferenceOptions,
  ) {
    const { n } = problem;
    const pattern = withRow(problem.jacobianPattern, options.objectiveColumns ?? new Int32Array(n).map((_, j) => j));
    this.columns = entriesByColumn(pattern, n);
    this.groups = colourColumns(pattern, n);
    this.stencil = new Stencil(problem, options);
    this.base = new Sample(problem);
    this.near = new Sample(problem);
    this.far = new Sample(problem);
    this.probe = new Float64Array(n);
  }

  values(x: Float64Array, c: Float64Array): number {
    this.takeBase(x);
    c.set(this.base.rows);
    return this.base.all[this.problem.m];
  }

  derivatives(x: Float64Array, gradient: Float64Array, jacobian: Float64Array): void {
    const { n } = this.problem;
    if (!this.isCalibrated) this.calibrate(x);
    for (let j = 0; j < n; j++) {
      this.stencil.place(x, j);
      if (x[j] !== this.probe[j]) this.hasBase = false;
    }
    if (!this.hasBase) this.takeBase(x);
    // The owner may change the functions, through their parameters, before the next call.
    this.hasBase = false;
    gradient.fill(0, 0, n);
    for (let group = 0; group < this.groups.start.length - 1; group++) {
      if (this.options.stop?.()) {
        gradient.fill(NaN);
        jacobian.fill(NaN);
        return;
      }
      this.sample(x, group, this.stencil.near, this.near);
      if (!this.options.central && this.write(x, group, false, gradient, jacobian)) continue;
      this.sample(x, group, this.stencil.far, this.far);
      this.write(x, group, true, gradient, jacobian);
    }
  }

  /** A tiny start is a variable's typical size if the functions feel a change of a share of it. */
  private calibrate(x: Float64Array): void {
    const { problem, columns, base, near, probe } = this;
    this.isCalibrated = true;
    for (let j = 0; j < problem.n; j++) {
      if (x[j] === 0 || Math.abs(x[j]) >= TINY || problem.lower[j] === problem.upper[j]) continue;
      if (this.options.stop?.()) return;
      if (!this.hasBase || !probe.every((value, k) => value === x[k])) this.takeBase(x);
      probe[j] = x[j] * (1 - FELT.move);
      if (probe[j] < problem.lower[j] || probe[j] > problem.upper[j]) probe[j] = x[j] * (1 + FELT.move);
      near.take(probe);
      probe[j] = x[j];
      const feels = (entry: number): boolean => {
        const i = columns.row[entry];
        return Math.abs(near.all[i] - base.all[i]) > FELT.change * Math.abs(base.all[i]);
      };
      if (columns.items.subarray(columns.start[j], columns.start[j + 1]).some(feels))
        this.stencil.typical[j] = Math.abs(x[j]);
    }
  }

  private takeBase(x: Float64Array): void {
    for (let j = 0; j < this.problem.n; j++) this.probe[j] = x[j];
    this.hasBase = false;
    this.base.take(x);
    this.hasBase = true;
  }

  private sample(x: Float64Array, group: number, probes: Float64Array, sample: Sample): void {
    const { start, items } = this.groups;
    for (let k = start[group]; k < start[group + 1]; k++) this.probe[items[k]] = probes[items[k]];
    sample.take(this.probe);
    for (let k = start[group]; k < start[group + 1]; k++) this.probe[items[k]] = x[items[k]];
  }

  /** Writes the group's derivatives, and tells whether they are all defined. */
  private write(
    x: Float64Array,
    group: number,
    useFar: boolean,
    gradient: Float64Array,
    jacobian: Float64Array,
  ): boolean {
    const { groups, columns, stencil } = this;
    const base = this.base.all;
    let defined = true;
    for (let member = groups.start[group]; member < groups.start[group + 1]; member++) {
      const j = groups.items[member];
      const nearStep = stencil.near[j] - x[j];
      const farStep = stencil.far[j] - x[j];
      for (let place = columns.start[j]; place < columns.start[j + 1]; place++) {
        const entry = columns.items[place];
        const i = columns.row[entry];
        let slope = (this.near.all[i] - base[i]) / nearStep;
        if (nearStep === 0 && farStep === 0) slope = 0;
        else if (useFar) slope = fromSlopes(slope, (this.far.all[i] - base[i]) / farStep, nearStep, farStep);
        if (i === this.problem.m) gradient[j] = slope;
        else jacobian[entry] = slope;
        defined &&= Number.isFinite(slope);
      }
    }
    return defined;
  }
}

function withRow(pattern: SparsePattern, row: Int32Array): SparsePattern {
  const size = pattern.start[pattern.start.length - 1];
  const start = new Int32Array(pattern.start.length + 1).fill(size + row.length);
  const column = new Int32Array(size + row.length);
  start.set(pattern.start);
  column.set(pattern.column.subarray(0, size));
  column.set(row, size);
  return { start, column };
}
