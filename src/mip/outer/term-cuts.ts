import type { Box } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import { Inequality } from '../../safe/inequality.js';
import { RoundedSum } from '../../safe/rounding.js';
import { onShare, type Switch } from './switches.js';
import type { Site, Tangent, Tangents } from './tangents.js';

/** A row of the form (linear expression) − t ≤ upper for the column t of a term. */
export interface TermCut extends Row {
  readonly term: number;
}

// An interior-point solution is slightly off its bounds, and tangents there have coefficients and constants near 0.
// HiGHS's presolve can draw false conclusions from such rows, so they are cleaned first.
/** A site within this share of its range from a bound moves onto it. */
const SNAP = 1e-6;
/**
 * A smaller coefficient is removed by relaxing its variable to a bound, if that weakens the cut by at most `SLIGHT`.
 */
const TINY = 1e-6;
const SLIGHT = 1e-4;
/**
 * The rounding error of a secant's slope is covered up to this distance. Farther out, the term's curvature covers it.
 */
const LONGEST_SECANT = 1e4;

/** Makes the strongest cuts for terms: tangents, secants between whole numbers, and the perspectives of both. */
export class TermCuts {
  switches: readonly (readonly Switch[])[] = [];
  private readonly sum: Inequality;

  constructor(
    private readonly tangents: Tangents,
    /** Term k has the column firstTerm + k, which stands for scales[k] times its function. */
    private readonly firstTerm: number,
    private readonly scales: readonly number[],
    private readonly box: Box,
    private readonly integer: Uint8Array,
  ) {
    this.sum = new Inequality(integer.length);
  }

  /**
   * For each term, the cut that is highest at x. For a perspective cut with the binary at y, that is the tangent at x /
   * y.
   */
  deepestAt(x: Float64Array): TermCut[] {
    return this.at(this.outwards(this.tangents.sitesAt(x), x), x);
  }

  /** The same for an LP's solution, and only where it may be violated. A vertex is exact, so its sites are not snapped. */
  against(x: Float64Array, leastDepth: number): TermCut[] {
    return this.at(this.outwards(this.tangents.sitesAt(x, this.candidatesAt(x, leastDepth)), x), x, 0);
  }

  private outwards(sites: readonly Site[], x: Float64Array): Site[] {
    return sites.map(({ term, at }) => {
      const by = this.leastOn(term, x);
      const share = by ? onShare(by, x) : 1;
      return { term, at: share > 1e-6 && share < 1 ? by!.at.map((off, k) => off + (at[k] - off) / share) : at };
    });
  }

  /**
   * The terms that may have a cut which x violates by more than `leastDepth`: a tangent, a secant or a perspective cut.
   */
  private candidatesAt(x: Float64Array, leastDepth: number): number[] {
    const { argumentsOf } = this.tangents;
    const values = this.tangents.valuesAt(x);
    const candidates: number[] = [];
    for (let term = 0; term < values.length; term++) {
      const first = argumentsOf[term][0];
      const isCandidate =
        !(this.scales[term] * values[term] - x[this.firstTerm + term] <= leastDepth) ||
        (this.integer[first] === 1 && !Number.isInteger(x[first])) ||
        isPartlyOn(this.switches[term], x);
      if (isCandidate) candidates.push(term);
    }
    return candidates;
  }

  /** The cuts at these sites. Each uses the switch that is least on at `x`. */
  at(sites: readonly Site[], x: Float64Array, snap = SNAP): TermCut[] {
    return this.linesAt(sites, snap).flatMap((line) => this.cutOf(line, this.leastOn(line.term, x), x) ?? []);
  }

  private leastOn(term: number, x: Float64Array): Switch | undefined {
    const switches = this.switches[term];
    return switches?.length ? switches.reduce((a, b) => (onShare(b, x) < onShare(a, x) - 1e-9 ? b : a)) : undefined;
  }

  private linesAt(sites: readonly Site[], snap: number): Tangent[] {
    const { tangents, integer } = this;
    const { lower, upper } = this.box;
    const smooth: Site[] = [];
    const between: Site[] = [];
    for (const { term, at: given } of sites) {
      const columns = tangents.argumentsOf[term];
      const at = columns.map((j, k) => snapped(given[k], lower[j], upper[j], snap));
      const [j] = columns;
      (columns.length !== 1 || !integer[j] || lower[j] === upper[j] ? smooth : between).push({ term, at });
    }
    const steps = between.map(({ term, at }) => ({
      term,
      at: [Math.min(Math.floor(at[0]), upper[tangents.argumentsOf[term][0]] - 1)],
    }));
    const next = tangents.exactlyAt(steps.map(({ term, at }) => ({ term, at: [at[0] + 1] })));
    const secants = tangents.exactlyAt(steps).map((line, k) => {
      const [j] = tangents.argumentsOf[line.term];
      const rise = RoundedSum.of(next[k].value, -line.value);
      return { ...line, gradient: [rise.value], error: rise.error * Math.min(upper[j] - lower[j], LONGEST_SECANT) };
    });
    const failed = between.filter((_, k) => !tangents.isUsable(secants[k]));
    return [...secants.filter((secant) => tangents.isUsable(secant)), ...tangents.near([...smooth, ...failed])];
  }

  /**
   * The perspective cut: where the switch is off the term's value is known, so the cut is lifted to it (Frangioni and
   * Gentile 2006).
   */
  private cutOf(line: Tangent, by: Switch | undefined, x: Float64Array): TermCut | undefined {
    const { term, gradient, error = 0 } = line;
    const { box, firstTerm } = this;
    const scale = this.scales[term];
    /** The right-hand side with which gradient·x − t ≤ side passes through this point of the term's graph. */
    const limitAt = ({ at, value }: Pick<Tangent, 'at' | 'value'>): number => {
      const limit = RoundedSum.of(-value);
      gradient.forEach((slope, k) => limit.add(slope * at[k]));
      return scale * limit.high;
    };
    const whenOn = limitAt(line) + scale * error;
    const whenOff = by ? Math.min(whenOn, limitAt(by)) : whenOn;
    const sum = this.sum.clear();
    sum.add(firstTerm + term, -1);
    sum.addTerms({ columns: this.tangents.argumentsOf[term], values: gradient }, scale);
    sum.side.add(by?.off === 0 ? whenOff : whenOn);
    if (by) sum.add(by.binary, by.off === 0 ? whenOff - whenOn : whenOn - whenOff);
    const isSlight = (j: number, size: number): boolean =>
      size < TINY && size * (box.upper[j] - box.lower[j]) <= SLIGHT;
    const row = sum.toRow(box, x, isSlight);
    return row && { columns: row.columns, values: row.values, lower: row.lower, upper: row.upper, term };
  }
}

function isPartlyOn(switches: readonly Switch[] = [], x: Float64Array): boolean {
  for (const { binary } of switches) if (x[binary] > 0 && x[binary] < 1) return true;
  return false;
}

function snapped(value: number, lower: number, upper: number, share: number): number {
  const reach = share * Math.min(upper - lower, 100 * Math.max(1, Math.abs(value)));
  return value <= lower + reach ? lower : value >= upper - reach ? upper : value;
}
