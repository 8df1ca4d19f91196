import {
  above,
  below,
  encloseAffine,
  encloseProduct,
  encloseQuotient,
  missable,
  narrowCurve,
  Span,
} from '../analysis/enclosures.js';
import type { Rows } from '../lp/linear-model.js';
import type { Box } from '../mip/box.js';
import { packRows, type Row } from '../mip/rows.js';
import type { Lifted, Term } from './lifted.js';

/** A row gives way by this share of its terms: their rounding, and that of the data which they came from. */
const ROW_ROUNDING = 1e-13;
/** A larger term would drown the others of its row in rounding, and counts as unbounded. */
const HUGE_TERM = 1e18;
/** A looser bound says nothing that an LP could use. */
const LOOSEST = 1e30;
/** A bound is taken if it removes the first share of its range, and followed up if it removes the second. */
const WORTH_TAKING = 1e-3;
const WORTH_FOLLOWING = 0.02;
/** Bounds can creep on for ever, so a run ends after the work of so many sweeps. */
const MOST_SWEEPS = 12;
/** A term takes about as long as so many entries of a row. */
const TERM_WORK = 10;
/** Bounds from other reasoning, such as the tree's, may cross these by their rounding. */
const CROSSING = 1e-9;
const WHOLE = 1e-6;

/** Narrows a box by interval arithmetic, forward and backward through the rows, the terms and the objective. */
export class Propagation {
  /** Entries of rows read so far, or what takes as long. */
  work = 0;
  private readonly rows: Rows;
  private readonly terms: readonly Term[];
  /** For each column. The rows come first, the objective last among them, and then the terms. */
  private readonly constraintsOf: number[][];
  private readonly queue: number[] = [];
  private readonly queued: Uint8Array;
  private readonly spans = [new Span(), new Span(), new Span(), new Span()];
  private box!: Box;

  constructor(
    private readonly lifted: Lifted,
    rows: readonly Row[],
  ) {
    const all = [...rows, { ...lifted.objective, lower: -Infinity, upper: Infinity }];
    this.rows = packRows(all);
    this.terms = lifted.terms;
    this.queued = new Uint8Array(all.length + this.terms.length);
    this.constraintsOf = Array.from(lifted.integer, () => []);
    all.forEach(({ columns }, i) => columns.forEach((j) => this.constraintsOf[j].push(i)));
    this.terms.forEach(({ result, left, right }, k) => {
      for (const j of new Set([result, left, right])) this.constraintsOf[j].push(all.length + k);
    });
  }

  /**
   * Keeps the points whose objective is at most `ceiling`. Starts from the `changed` columns, or from everything.
   * Returns false if there is no such point.
   */
  run(box: Box, ceiling: number, changed?: readonly number[]): boolean {
    const { queue, queued, rows, terms } = this;
    const rowCount = rows.rowUpper.length;
    this.box = box;
    rows.rowUpper[rowCount - 1] = above(ceiling - this.lifted.objective.constant);
    if (changed) for (const j of changed) this.follow(j);
    else for (let k = 0; k < queued.length; k++) this.enqueue((k + rowCount) % queued.length);
    this.enqueue(rowCount - 1);
    const lastWork = this.work + MOST_SWEEPS * (rows.matrix.column.length + TERM_WORK * terms.length + 100);
    let feasible = true;
    for (let head = 0; head < queue.length; head++) {
      const k = queue[head];
      if (feasible && this.work < lastWork) {
        feasible = k < rowCount ? this.narrowRow(k) : this.narrowTerm(terms[k - rowCount]);
      }
      queued[k] = 0;
    }
    queue.length = 0;
    return feasible;
  }

  /** Takes bounds however little they gain. Returns false if they leave the column no value. */
  restrict({ lower, upper }: Box, j: number, low: number, high: number): boolean {
    const isWhole = this.lifted.integer[j] === 1;
    const least = Math.max(lower[j], isWhole ? Math.ceil(low - WHOLE) + 0 : low);
    const most = Math.min(upper[j], isWhole ? Math.floor(high + WHOLE) : high);
    if (least - most > (isWhole ? 0 : CROSSING * (Math.abs(most) + Math.min(1, upper[j] - lower[j])))) return false;
    lower[j] = Math.min(least, upper[j]);
    upper[j] = Math.max(most, lower[j]);
    return true;
  }

  private narrowRow(i: number): boolean {
    const { rowLower, rowUpper } = this.rows;
    return (
      (rowUpper[i] === Infinity || this.narrowSide(i, 1, rowUpper[i])) &&
      (rowLower[i] === -Infinity || this.narrowSide(i, -1, -rowLower[i]))
    );
  }

  /** Applies side·row ≤ bound. */
  private narrowSide(i: number, side: number, bound: number): boolean {
    const { start, column, value } = this.rows.matrix;
    const { lower, upper } = this.box;
    const [first, end] = [start[i], start[i + 1]];
    let slack = bound;
    let size = Math.abs(bound);
    let widest = 0;
    let unbounded = -1;
    let isWhole = Number.isInteger(bound);
    this.work += end - first;
    for (let k = first; k < end; k++) {
      const a = side * value[k];
      const j = column[k];
      const least = a * (a > 0 ? lower[j] : upper[j]);
      if (least > -HUGE_TERM) {
        slack -= least;
        size += Math.abs(least);
        isWhole &&= least === 0 || (Number.isInteger(least) && Number.isInteger(a));
        widest = Math.max(widest, Math.abs(a) * (upper[j] - lower[j]));
      } else if (unbounded >= 0) return true;
      else unbounded = k;
    }
    // Whole numbers add up exactly, and keep a switched-off variable at exactly 0.
    if (size === Infinity) return true;
    if (!isWhole || size > Number.MAX_SAFE_INTEGER) slack += ROW_ROUNDING * size;
    if (unbounded >= 0) return this.limit(column[unbounded], side * value[unbounded], slack);
    if (slack < -missable(size)) return false;
    if (widest <= slack) return true;
    slack = Math.max(slack, 0);
    for (let k = first; k < end; k++) {
      const a = side * value[k];
      const j = column[k];
      if (Math.abs(a) * (upper[j] - lower[j]) <= slack) continue;
      const reach = above(slack / Math.abs(a));
      if (a > 0) this.narrow(j, -Infinity, reach === 0 ? lower[j] : above(lower[j] + reach));
      else this.narrow(j, reach === 0 ? upper[j] : below(upper[j] - reach), Infinity);
    }
    return true;
  }

  /** Applies a·x[j] ≤ bound. */
  private limit(j: number, a: number, bound: number): boolean {
    return a > 0 ? this.narrow(j, -Infinity, above(bound / a)) : this.narrow(j, below(bound / a), Infinity);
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

  /** An interval that just misses the column's own leaves it the nearer end. */
  private narrow(j: number, low: number, high: number): boolean {
    const { lower, upper } = this.box;
    const least = lower[j];
    const most = upper[j];
    if (!(low > least || high < most)) return true;
    if (this.lifted.integer[j]) {
      low = Math.ceil(low - WHOLE) + 0;
      high = Math.floor(high + WHOLE);
      if (low > high || low > most || high < least) return false;
    } else if (low - most > missable(most) || least - high > missable(least)) return false;
    let gain = 0;
    if (low > least && low > -LOOSEST) {
      gain = shareOf(least, low, most);
      if (gain > WORTH_TAKING) lower[j] = Math.min(low, most);
    }
    if (high < most && high < LOOSEST) {
      const share = shareOf(-most, -high, -least);
      if (share > WORTH_TAKING) upper[j] = Math.max(high, lower[j]);
      gain = Math.max(gain, share);
    }
    if (gain > WORTH_FOLLOWING) this.follow(j);
    return true;
  }

  private follow(j: number): void {
    const constraints = this.constraintsOf[j];
    for (let k = 0; k < constraints.length; k++) this.enqueue(constraints[k]);
  }

  private enqueue(k: number): void {
    if (this.queued[k]) return;
    this.queued[k] = 1;
    this.queue.push(k);
  }
}

/** How much a rise of a lower bound gains: as a share of the range, or of the bound's own size if that is less. */
function shareOf(before: number, after: number, upper: number): number {
  if (before === -Infinity || (before < 0 && after >= 0)) return 1;
  return before === upper ? 0 : (after - before) / Math.min(upper - before, 1 + Math.abs(before));
}
