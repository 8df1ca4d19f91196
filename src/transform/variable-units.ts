// The unit of a variable is the distance over which it matters. The user's own unit stays unless the evidence agrees
// that it is far off. All lengths here are logarithms to base 2.
import { entriesByColumn, type ByColumn } from '../core/grouping.js';
import type { Problem } from '../core/problem.js';
import { lowerMedian } from '../core/vector.js';
import type { Evaluated } from '../verdict/sizes.js';

/** A unit within this many doublings of the user's is not worth changing. */
const NEAR_ENOUGH = 6;
/** A distance below this share of the terms that it comes from is rounding, or the trace of a solve. */
const NEGLIGIBLE = 1e-9;
/** Steps of a millionth of a unit must still change the variable. */
const LEAST_SHARE = 2 ** -26;
/** This many lengths that are all short are no accident of the point, whatever the variable's magnitude. */
const AGREEING = 3;
/** Each sweep carries the known units one row further. */
const SWEEPS = 2;

export interface Evidence {
  readonly at: Evaluated;
  /** The objective's second derivative in each variable, if known. */
  readonly curvatures?: Float64Array;
  /** On the way to a solution, slopes and slacks vanish and say nothing; the distance covered speaks in their place. */
  readonly travel?: Float64Array;
}

export class VariableUnits {
  private readonly columns: ByColumn;
  private readonly lengths: Float64Array;
  private count = 0;

  constructor(private readonly problem: Problem) {
    this.columns = entriesByColumn(problem.jacobianPattern, problem.n);
    this.lengths = new Float64Array(2 * problem.m + 8);
  }

  /** Writes powers of two. */
  estimate(evidence: Evidence, out: Float64Array): void {
    const { n, lower, upper } = this.problem;
    const { at, curvatures } = evidence;
    const slopes = at.jacobian.map(logarithm);
    const mends = this.mends(evidence);
    const objectiveRow = curvatures?.some((entry) => entry !== 0)
      ? curvatures.map((entry) => logarithm(entry) / 2)
      : at.gradient.map(logarithm);
    const units = new Float64Array(n).fill(NaN);
    for (let sweep = 0; sweep <= SWEEPS; sweep++) {
      const { sum, count } = this.rowTerms(slopes, objectiveRow, units);
      const { start, items, row } = this.columns;
      const m = sum.length - 1;
      for (let j = 0; j < n; j++) {
        if (!(lower[j] < upper[j])) continue;
        // The length at which this variable's term is like the others' in a row.
        const balance = (i: number, slope: number): number =>
          Number.isNaN(units[j]) ? sum[i] / count[i] - slope : (sum[i] - slope - units[j]) / (count[i] - 1) - slope;
        this.count = 0;
        for (let k = start[j]; k < start[j + 1]; k++) {
          this.add(mends[row[items[k]]] - slopes[items[k]]);
          this.add(balance(row[items[k]], slopes[items[k]]));
        }
        this.add(balance(m, objectiveRow[j]));
        this.addOwnLengths(evidence, j);
        units[j] = this.decide(at.x[j], j);
      }
    }
    for (let j = 0; j < n; j++) out[j] = Math.abs(units[j]) > NEAR_ENOUGH ? 2 ** Math.round(units[j]) : 1;
  }

  /** For each row, how far its value is from its nearer bound. */
  private mends({ at, travel }: Evidence): Float64Array {
    const { rowLower, rowUpper, jacobianPattern } = this.problem;
    const { start, column } = jacobianPattern;
    return at.constraints.map((value, i) => {
      const slack = Math.min(value - rowLower[i], rowUpper[i] - value);
      let terms = Math.abs(value);
      for (let k = start[i]; k < start[i + 1]; k++) terms += Math.abs(at.jacobian[k] * at.x[column[k]]);
      return !travel && Math.abs(slack) > NEGLIGIBLE * terms ? logarithm(slack) : NaN;
    });
  }

  /** The sum and the number of each row's known terms, and last those of the objective. */
  private rowTerms(
    slopes: Float64Array,
    objective: Float64Array,
    units: Float64Array,
  ): Record<'sum' | 'count', Float64Array> {
    const { n, m, jacobianPattern } = this.problem;
    const sum = new Float64Array(m + 1);
    const count = new Float64Array(m + 1);
    const add = (i: number, term: number): void => {
      if (!Number.isFinite(term)) return;
      sum[i] += term;
      count[i]++;
    };
    for (let k = 0; k < slopes.length; k++) add(this.columns.row[k], slopes[k] + units[jacobianPattern.column[k]]);
    for (let j = 0; j < n; j++) add(m, objective[j] + units[j]);
    return { sum, count };
  }

  private addOwnLengths({ at, curvatures, travel }: Evidence, j: number): void {
    const { lower, upper } = this.problem;
    const x = at.x[j];
    const add = (length: number): void =>
      this.add(Math.abs(length) > NEGLIGIBLE * Math.abs(x) ? logarithm(length) : NaN);
    add(upper[j] - lower[j]);
    if (travel) return add(travel[j]);
    add(Math.min(x - lower[j], upper[j] - x));
    if (curvatures) add(at.gradient[j] / curvatures[j]);
  }

  private add(length: number): void {
    if (Number.isFinite(length)) this.lengths[this.count++] = length;
  }

  /**
   * The middle one of the user's unit, the variable's magnitude and its typical length. A magnitude alone may be an
   * offset, and a length alone an accident of the point.
   */
  private decide(x: number, j: number): number {
    let typical = lowerMedian(this.lengths.subarray(0, this.count));
    // In a chain of n variables, as a discretisation makes, one link's length is an nth of the whole.
    if (Math.abs(typical) <= Math.log2(this.problem.n)) typical = 0;
    const own = logarithm(x);
    let unit = Math.max(Math.min(own, typical), Math.min(Math.max(own, typical), 0));
    if (Number.isNaN(unit)) unit = Number.isNaN(own) ? typical : Math.min(0, own);
    const longest = this.lengths[this.count - 1];
    if (this.count >= AGREEING && longest < Math.min(unit, -Math.log2(this.problem.n))) unit = longest;
    const range = Math.log2(this.problem.upper[j] - this.problem.lower[j]);
    if (range < (unit || 0)) unit = range;
    return Math.max(unit, Math.log2(LEAST_SHARE * Math.abs(x)));
  }
}

/** Of the size; NaN for 0, which is no evidence, and for what is undefined. */
function logarithm(value: number): number {
  const result = Math.log2(Math.abs(value));
  return Number.isFinite(result) ? result : NaN;
}
