// Difference quotients for given steps. `step-search.ts` chooses the steps.
import { type ByColumn, type Groups, entriesByColumn } from '../core/grouping.js';
import type { Problem } from '../core/problem.js';
import type { SparsePattern } from '../core/sparse.js';
import { colourColumns } from './colouring.js';
import { type DifferenceRule, Stencil, fromSlopes } from './stencil.js';

export interface QuotientOptions extends DifferenceRule {
  /**
   * The variables in which the objective is differenced, ascending; its gradient is 0 in the others. All by default.
   * Each needs evaluations of its own, so only a short list lets the Jacobian's sparsity save any.
   */
  readonly objectiveColumns?: Int32Array;
  /** Set if the rows are many values of one function, which is noisy only if most of them seem so. */
  readonly areRowsAlike?: boolean;
  /** Asked between evaluations, since one gradient may take very many. Once it is true the derivatives are NaN. */
  readonly stop?: () => boolean;
  /** Hears of points whose values are needed next, so that a slow function may work on several at once. */
  readonly expect?: (points: Iterable<Float64Array>) => void;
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

/** Takes one entry's quotient, and half the gap between the slopes of its two chords. */
type Receiver = (entry: number, slope: number, chordGap: number) => void;

export class Quotients {
  /** The Jacobian's entries, then the gradient's as one more row. */
  readonly pattern: SparsePattern;
  readonly columns: ByColumn;
  /** The values at the point that is differenced, which the caller takes. */
  readonly base: Sample;
  private readonly groups: Groups;
  private readonly stencil: Stencil;
  private readonly near: Sample;
  private readonly far: Sample;
  private readonly probe: Float64Array;

  constructor(
    readonly problem: Problem,
    readonly options: QuotientOptions,
  ) {
    const { n } = problem;
    this.pattern = withRow(problem.jacobianPattern, options.objectiveColumns ?? new Int32Array(n).map((_, j) => j));
    this.columns = entriesByColumn(this.pattern, n);
    this.groups = colourColumns(this.pattern, n);
    this.stencil = new Stencil(problem, options);
    this.base = new Sample(problem);
    this.near = new Sample(problem);
    this.far = new Sample(problem);
    this.probe = new Float64Array(n);
  }

  /** Differences the variables whose step is not 0. False if it was stopped. */
  sweep(x: Float64Array, steps: Float64Array, receive: Receiver): boolean {
    const { stencil, options } = this;
    for (let j = 0; j < steps.length; j++) stencil.place(x, j, steps[j]);
    this.probe.set(x.subarray(0, steps.length));
    options.expect?.(this.points(x));
    for (let group = 0; group < this.groups.start.length - 1; group++) {
      if (options.stop?.()) return false;
      const members = this.membersOf(group);
      if (members.some((j) => stencil.near[j] !== x[j])) {
        this.sample(x, members, stencil.near, this.near);
        if (!options.central && this.deliver(x, members, steps, false, receive)) continue;
        this.sample(x, members, stencil.far, this.far);
      }
      this.deliver(x, members, steps, true, receive);
    }
    return true;
  }

  private membersOf(group: number): Int32Array {
    const { start, items } = this.groups;
    return items.subarray(start[group], start[group + 1]);
  }

  private *points(x: Float64Array): Iterable<Float64Array> {
    const { near, far } = this.stencil;
    for (let group = 0; group < this.groups.start.length - 1; group++) {
      const members = this.membersOf(group);
      if (members.every((j) => near[j] === x[j])) continue;
      for (const probes of this.options.central ? [near, far] : [near]) {
        const point = this.probe.slice();
        for (const j of members) point[j] = probes[j];
        yield point;
      }
    }
  }

  private sample(x: Float64Array, members: Int32Array, probes: Float64Array, sample: Sample): void {
    for (const j of members) this.probe[j] = probes[j];
    sample.take(this.probe);
    for (const j of members) this.probe[j] = x[j];
  }

  /** Tells whether the group's quotients are all defined. */
  private deliver(
    x: Float64Array,
    members: Int32Array,
    steps: Float64Array,
    useFar: boolean,
    receive: Receiver,
  ): boolean {
    const { columns, stencil } = this;
    const base = this.base.all;
    let defined = true;
    for (const j of members) {
      if (steps[j] === 0) continue;
      const nearStep = stencil.near[j] - x[j];
      const farStep = stencil.far[j] - x[j];
      for (let place = columns.start[j]; place < columns.start[j + 1]; place++) {
        const entry = columns.items[place];
        const i = columns.row[entry];
        const near = nearStep === 0 ? 0 : (this.near.all[i] - base[i]) / nearStep;
        const far = useFar && nearStep !== 0 ? (this.far.all[i] - base[i]) / farStep : near;
        const slope = near === far ? near : fromSlopes(near, far, nearStep, farStep);
        receive(entry, slope, Math.abs(near - far) / 2 || 0);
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
