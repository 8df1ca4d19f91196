// The unit of a variable is the distance over which it matters. The user's own unit stays unless the evidence agrees
// that it is far off. All lengths here are logarithms to base 2.
import { entriesByColumn, type ByColumn } from '../core/grouping.js';
import { Degree, type Problem } from '../core/problem.js';
import { lowerMedian } from '../core/vector.js';
import { ROUNDING, type Evaluated } from '../verdict/sizes.js';
import { Space } from '../wasm/space.js';

/** A unit within this many doublings of the user's is not worth changing. */
const NEAR_ENOUGH = 6;
/** A distance below this share of the terms that it comes from is rounding, or the trace of a solve. */
const NEGLIGIBLE = 1e-9;
/** Relative to the variable's magnitude: steps of a millionth of a unit must still change it. */
const FINEST = -26;
/** Below 10⁻⁴⁵ a length is the trace of a solve that nears 0, and the objective's factor could not make up for it. */
const SHORTEST = -150;
/** This many lengths that are all short are no accident of the point, whatever the variable's magnitude. */
const AGREEING = 3;
/** Each sweep carries the known units one row further. */
const SWEEPS = 2;

export interface Evidence {
  readonly at: Evaluated;
  /** The objective's second derivative in each variable, if known. */
  readonly curvatures?: Float64Array;
  /** On the way to a solution, derivatives and slacks vanish and say nothing; the distance covered speaks in their place. */
  readonly travel?: Float64Array;
  /** From `dustAt`. */
  readonly dust: number;
}

/**
 * A distance below this is what rounding left of a 0 in the data, as 0.1 + 0.2 − 0.3 leaves 5.5e-17. Where all distances
 * are tiny, they are data.
 * @compiled if large(problem)
 */
export function dustAt(problem: Problem, at: Evaluated, curvatures: Float64Array | undefined): number {
  const { n, m, lower, upper, rowLower, rowUpper } = problem;
  let longest = 0;
  for (let j = 0; j < n; j++) {
    longest = Math.max(longest, Math.abs(at.x[j]));
    if (upper[j] - lower[j] < Infinity) longest = Math.max(longest, upper[j] - lower[j]);
    if (curvatures && curvatures[j] !== 0) longest = Math.max(longest, Math.abs(at.gradient[j] / curvatures[j]) || 0);
  }
  for (let i = 0; i < m; i++) {
    const slack = Math.abs(Math.min(at.constraints[i] - rowLower[i], rowUpper[i] - at.constraints[i]));
    if (slack < Infinity) longest = Math.max(longest, slack);
  }
  return ROUNDING * Math.min(1, longest);
}

/** Writes powers of two. */
export function estimateUnits(problem: Problem, evidence: Evidence, out: Float64Array, scratch: Space): void {
  new VariableUnits(problem, evidence, scratch).estimate(out);
}

class VariableUnits {
  private readonly columns: ByColumn;
  /** Of the Jacobian's entries, and of the objective's terms. */
  private readonly entries: Float64Array;
  private readonly objectiveRow: Float64Array;
  /** For each row, how far its value is from its nearer bound. */
  private readonly slacks: Float64Array;
  /** The sum and the number of each row's known terms, and last those of the objective. */
  private readonly sum: Float64Array;
  private readonly terms: Float64Array;
  /** What speaks for the variable in hand. */
  private readonly lengths: Float64Array;
  private count = 0;

  constructor(
    private readonly problem: Problem,
    private readonly evidence: Evidence,
    space: Space,
  ) {
    const { n, m, jacobianPattern } = problem;
    this.columns = entriesByColumn(jacobianPattern, n, m, space);
    this.entries = space.reals(evidence.at.jacobian.length);
    this.objectiveRow = space.reals(n);
    this.slacks = space.reals(m);
    this.sum = space.reals(m + 1);
    this.terms = space.reals(m + 1);
    this.lengths = space.reals(2 * m + 8);
  }

  estimate(out: Float64Array): void {
    this.measureRows();
    this.measureObjective();
    out.fill(NaN);
    for (let sweep = 0; sweep <= SWEEPS; sweep++) this.sweep(out);
    this.roundToPowers(out);
  }

  /** @compiled if large(this.problem) */
  private measureRows(): void {
    const { m, rowLower, rowUpper } = this.problem;
    const { start, column } = this.problem.jacobianPattern;
    const { at, travel } = this.evidence;
    for (let i = 0; i < m; i++) {
      const value = at.constraints[i];
      const slack = Math.min(value - rowLower[i], rowUpper[i] - value);
      let terms = Math.abs(value);
      let steepest = 0;
      for (let k = start[i]; k < start[i + 1]; k++) {
        terms += Math.abs(at.jacobian[k] * at.x[column[k]]);
        this.entries[k] = logarithm(at.jacobian[k]);
        steepest = Math.max(steepest, Math.abs(at.jacobian[k]));
      }
      // A row in a tiny unit has tiny coefficients too.
      const least = Math.max(NEGLIGIBLE * terms, this.evidence.dust * Math.min(1, steepest));
      // The tangent of a curved row says nothing of a limit that is out of sight, as that of eˣ ≤ 1e20 is.
      const isRemote = this.problem.rowDegree[i] !== Degree.Linear && NEGLIGIBLE * slack > Math.max(1, terms);
      this.slacks[i] = !travel && !isRemote && Math.abs(slack) > least ? logarithm(slack) : NaN;
    }
  }

  /** @compiled if large(this.problem) */
  private measureObjective(): void {
    const { n } = this.problem;
    const { at, curvatures } = this.evidence;
    let isCurved = false;
    for (let j = 0; curvatures && j < n; j++) isCurved ||= curvatures[j] !== 0;
    for (let j = 0; j < n; j++)
      this.objectiveRow[j] = isCurved ? logarithm(curvatures![j]) / 2 : logarithm(at.gradient[j]);
  }

  /** @compiled if large(this.problem) */
  private sweep(units: Float64Array): void {
    const { n, m, lower, upper } = this.problem;
    const { entries, sum, terms } = this;
    const { start, items, row } = this.columns;
    const chain = logarithm(n);
    this.sumRowTerms(units);
    for (let j = 0; j < n; j++) {
      if (!(lower[j] < upper[j])) continue;
      this.count = 0;
      for (let k = start[j]; k < start[j + 1]; k++) {
        const i = row[items[k]];
        this.add(this.slacks[i] - entries[items[k]]);
        this.add(balance(sum[i], terms[i], entries[items[k]], units[j]));
      }
      this.add(balance(sum[m], terms[m], this.objectiveRow[j], units[j]));
      this.addOwnLengths(j);
      units[j] = this.decide(j, chain);
    }
  }

  /** @compiled if large(this.problem) */
  private roundToPowers(units: Float64Array): void {
    for (let j = 0; j < units.length; j++)
      units[j] = Math.abs(units[j]) > NEAR_ENOUGH ? 2 ** Math.floor(Math.max(units[j], SHORTEST) + 0.5) : 1;
  }

  private sumRowTerms(units: Float64Array): void {
    const { n, m, jacobianPattern } = this.problem;
    const { entries, sum, terms } = this;
    const add = (i: number, term: number): void => {
      if (!Number.isFinite(term)) return;
      sum[i] += term;
      terms[i]++;
    };
    sum.fill(0);
    terms.fill(0);
    for (let k = 0; k < entries.length; k++) add(this.columns.row[k], entries[k] + units[jacobianPattern.column[k]]);
    for (let j = 0; j < n; j++) add(m, this.objectiveRow[j] + units[j]);
  }

  private addOwnLengths(j: number): void {
    const { lower, upper } = this.problem;
    const { at, curvatures, travel } = this.evidence;
    const x = at.x[j];
    if (upper[j] - lower[j] > NEGLIGIBLE * Math.abs(x)) this.add(logarithm(upper[j] - lower[j]));
    if (travel) return this.addDistance(travel[j], x);
    this.addDistance(Math.min(x - lower[j], upper[j] - x), x);
    if (curvatures) this.addDistance(at.gradient[j] / curvatures[j], x);
  }

  private addDistance(distance: number, x: number): void {
    if (Math.abs(distance) > Math.max(this.evidence.dust, NEGLIGIBLE * Math.abs(x))) this.add(logarithm(distance));
  }

  private add(length: number): void {
    if (Number.isFinite(length)) this.lengths[this.count++] = length;
  }

  /**
   * The middle one of the user's unit, the variable's magnitude and its typical length. A magnitude alone may be an
   * offset, and a length alone an accident of the point.
   */
  private decide(j: number, chain: number): number {
    const { lengths, count } = this;
    let typical = lowerMedian(lengths, count);
    // In a chain of n variables, as a discretisation makes, one link's length is an nth of the whole.
    if (Math.abs(typical) <= chain) typical = 0;
    const { at, dust } = this.evidence;
    const own = Math.abs(at.x[j]) > dust ? logarithm(at.x[j]) : NaN;
    let unit = Math.max(Math.min(own, typical), Math.min(Math.max(own, typical), 0));
    if (Number.isNaN(unit)) unit = Number.isNaN(own) ? typical : Math.min(0, own);
    let longest = -Infinity;
    for (let k = 0; k < count; k++) if (lengths[k] > longest) longest = lengths[k];
    if (count >= AGREEING && longest < Math.min(unit, -chain)) unit = longest;
    const range = logarithm(this.problem.upper[j] - this.problem.lower[j]);
    if (range < (unit || 0)) unit = range;
    return own + FINEST > unit ? own + FINEST : unit;
  }
}

/** The length at which a variable's term is like the others' in a row. Its present `unit` may not be known yet. */
function balance(sum: number, terms: number, entry: number, unit: number): number {
  return Number.isNaN(unit) ? sum / terms - entry : (sum - entry - unit) / (terms - 1) - entry;
}

/** Of the size; NaN for 0, which is no evidence, and for what is undefined. */
function logarithm(value: number): number {
  const size = Math.abs(value);
  return size > 0 && size < Infinity ? Math.log(size) / Math.LN2 : NaN;
}
