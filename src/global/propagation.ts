import { encloseAffine, encloseProduct, encloseQuotient, missable, narrowCurve, Span } from '../analysis/enclosures.js';
import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import { packRows } from '../mip/rows.js';
import { wholeBound } from '../safe/activity.js';
import { Propagator, type PropagatorOptions, type Thresholds } from '../safe/propagator.js';
import { above, below, RoundedSum } from '../safe/rounding.js';
import type { Lifted, Term } from './lifted.js';

/** Small tightenings count here, as each one narrows an envelope. */
const FINE: Thresholds = { taken: 1e-3, followed: 0.02, leastStep: 0, loosest: 1e30 };
/** A term takes about as long as so many entries of a row. */
const TERM_WORK = 10;

/** Narrows a box by interval arithmetic, forward and backward through the rows, the terms and the objective. */
export class TermPropagator extends Propagator {
  private readonly spans = [new Span(), new Span(), new Span(), new Span()];
  private highest = Infinity;

  constructor(
    private readonly lifted: Lifted,
    rows: readonly Row[],
    options: PropagatorOptions = {},
  ) {
    const all = packRows([...rows, { ...lifted.objective, lower: -Infinity, upper: Number.MAX_VALUE }]);
    const operands = lifted.terms.map(({ result, left, right }) => new Set([result, left, right]));
    super(all, lifted.integer, { ...options, thresholds: FINE }, operands);
    this.sweepWork += TERM_WORK * operands.length;
  }

  /** As `run`, but keeps only the points whose objective is at most `ceiling`. */
  runBelow(box: Box, ceiling: number, changed?: readonly number[]): boolean {
    const { rowUpper } = this.rows;
    this.highest = ceiling;
    rowUpper[rowUpper.length - 1] = RoundedSum.of(ceiling, -this.lifted.objective.constant).high;
    this.enqueue(2 * (rowUpper.length - 1));
    return this.run(box, changed);
  }

  /** Applies bounds however little they tighten. Returns false if they leave the column no value. */
  restrict({ lower, upper }: Box, j: number, low: number, high: number): boolean {
    const least = Math.max(lower[j], this.integer[j] ? 0 - wholeBound(-low, 1, this.tolerance) : low);
    const most = Math.min(upper[j], this.integer[j] ? wholeBound(high, 1, this.tolerance) : high);
    if (least > most) return false;
    lower[j] = least;
    upper[j] = most;
    return true;
  }

  protected override get ceiling(): number {
    return this.highest;
  }

  protected override apply(constraint: number): boolean {
    const place = constraint - 2 * this.rows.rowLower.length;
    return place < 0 ? super.apply(constraint) : this.narrowTerm(this.lifted.terms[place]);
  }

  private narrowTerm(term: Term): boolean {
    this.work += TERM_WORK;
    const { result, left, right, curve, scale, shift } = term;
    if (!curve)
      return term.isQuotient
        ? this.narrowProduct(left, result, right, true)
        : this.narrowProduct(result, left, right, false);
    const { lower, upper } = this.box;
    const t = encloseAffine(lower[left], upper[left], scale, shift, this.spans[0]);
    const w = this.spans[1].set(lower[result], upper[result]);
    if (!narrowCurve(curve, t, w) || !this.narrow(result, w.low, w.high)) return false;
    encloseAffine(t.low, t.high, 1, -shift, t);
    if (scale === 1) return this.narrow(left, t.low, t.high);
    return this.narrow(left, below((scale > 0 ? t.low : t.high) / scale), above((scale > 0 ? t.high : t.low) / scale));
  }

  /** product = first·second, where a divisor is not 0. */
  private narrowProduct(product: number, first: number, second: number, secondDivides: boolean): boolean {
    const out = encloseProduct(this.span(0, first), this.span(1, second), this.spans[3]);
    return (
      this.narrow(product, out.low, out.high) &&
      this.narrowFactor(product, first, second, secondDivides) &&
      this.narrowFactor(product, second, first, false)
    );
  }

  private narrowFactor(product: number, factor: number, other: number, isNonzero: boolean): boolean {
    const top = this.span(0, product);
    const bottom = this.span(1, other);
    const nearZero = missable(0);
    const mayVanish = bottom.low <= 0 && bottom.high >= 0 && top.low <= nearZero && top.high >= -nearZero;
    if (mayVanish && !isNonzero) return true;
    const out = encloseQuotient(top, bottom, this.span(2, factor), this.spans[3]);
    return !out.isEmpty && this.narrow(factor, out.low, out.high);
  }

  private span(place: number, j: number): Span {
    return this.spans[place].set(this.box.lower[j], this.box.upper[j]);
  }

  /**
   * Intersects the column's range with an interval. One that misses it only by rounding fixes the column at the nearer
   * end.
   */
  private narrow(j: number, low: number, high: number): boolean {
    const { lower, upper } = this.box;
    const least = lower[j];
    const most = upper[j];
    if (!(low > least || high < most)) return true;
    if (this.integer[j]) {
      low = -wholeBound(-low, 1, this.tolerance);
      high = wholeBound(high, 1, this.tolerance);
      if (low > high || low > most || high < least) return false;
    } else if (low - most > missable(most) || least - high > missable(least)) return false;
    this.impose(j, -1, -low);
    this.impose(j, 1, high);
    return true;
  }
}
