import type { Box } from '../box.js';
import type { Row } from '../rows.js';
import { onShare, type Switch } from './switches.js';
import { heightAt, type Site, type Tangent, type Tangents } from './tangents.js';

/** A row of the form (linear expression) − t ≤ upper for the column t of a term. */
export interface TermCut extends Row {
  readonly term: number;
}

// An interior solution is a hair off its bounds, and tangents there have coefficients and constants near 0. HiGHS's
// presolve can draw false conclusions from such rows, so they are cleaned first.
/** A site within this share of its range from a bound moves onto it. */
const SNAP = 1e-6;
/** A smaller coefficient gives way to its variable's safe bound, if that lowers the cut by at most `SLIGHT`. */
const TINY = 1e-6;
const SLIGHT = 1e-4;
/** A limit becomes 0 if that moves the cut by less than this along every column, or is within its own rounding. */
const NEAR_ZERO = 1e-9;
const ROUNDING = 1e-14;

/** Makes the strongest cuts for terms: tangents, secants between whole numbers, and the perspectives of both. */
export class TermCuts {
  switches: readonly (readonly Switch[])[] = [];

  constructor(
    private readonly tangents: Tangents,
    /** Term k has the column firstTerm + k, which stands for scales[k] times its function. */
    private readonly firstTerm: number,
    private readonly scales: readonly number[],
    private readonly box: Box,
    private readonly integer: Uint8Array,
  ) {}

  /** For each term, the cut that is highest at x. With a switch half on, that is a tangent twice as far out. */
  deepestAt(x: Float64Array): TermCut[] {
    return this.at(this.outwards(this.tangents.sitesAt(x), x), x);
  }

  /** The same for an LP's solution, and only where it may be violated. A vertex is exact, so its sites are not snapped. */
  against(x: Float64Array, leastDepth: number): TermCut[] {
    return this.at(this.outwards(this.tangents.sitesAt(x, this.suspectsAt(x, leastDepth)), x), x, 0);
  }

  private outwards(sites: readonly Site[], x: Float64Array): Site[] {
    return sites.map(({ term, at }) => {
      const by = this.leastOn(term, x);
      const share = by ? onShare(by, x) : 1;
      return { term, at: share > 1e-6 && share < 1 ? by!.at.map((off, k) => off + (at[k] - off) / share) : at };
    });
  }

  /** The terms that x may understate by more than `leastDepth`: at their own value, or between whole numbers. */
  private suspectsAt(x: Float64Array, leastDepth: number): number[] {
    const { argumentsOf } = this.tangents;
    const values = this.tangents.valuesAt(x);
    const suspects: number[] = [];
    for (let term = 0; term < values.length; term++) {
      const first = argumentsOf[term][0];
      const isSuspect =
        !(this.scales[term] * values[term] - x[this.firstTerm + term] <= leastDepth) ||
        (this.integer[first] === 1 && !Number.isInteger(x[first])) ||
        isPartlyOn(this.switches[term], x);
      if (isSuspect) suspects.push(term);
    }
    return suspects;
  }

  /** With switches chosen by `x`. */
  at(sites: readonly Site[], x: Float64Array, snap = SNAP): TermCut[] {
    return this.linesAt(sites, snap).map((line) => this.cutOf(line, this.leastOn(line.term, x)));
  }

  private leastOn(term: number, x: Float64Array): Switch | undefined {
    const switches = this.switches[term];
    return switches?.length ? switches.reduce((a, b) => (onShare(b, x) < onShare(a, x) - 1e-9 ? b : a)) : undefined;
  }

  private linesAt(sites: readonly Site[], snap: number): Tangent[] {
    const { tangents, integer } = this;
    const { lower, upper } = this.box;
    const smooth: Site[] = [];
    const steps: Site[] = [];
    for (const { term, at: given } of sites) {
      const columns = tangents.argumentsOf[term];
      const at = columns.map((j, k) => snapped(given[k], lower[j], upper[j], snap));
      const [j] = columns;
      if (columns.length !== 1 || !integer[j] || lower[j] === upper[j]) smooth.push({ term, at });
      else steps.push({ term, at: [Math.min(Math.floor(at[0]), upper[j] - 1)] });
    }
    const next = tangents.exactlyAt(steps.map(({ term, at }) => ({ term, at: [at[0] + 1] })));
    const secants = tangents.exactlyAt(steps).map((line, k) => ({ ...line, slopes: [next[k].value - line.value] }));
    const failed = secants.filter((secant) => !tangents.isUsable(secant));
    return [...secants.filter((secant) => tangents.isUsable(secant)), ...tangents.near([...smooth, ...failed])];
  }

  /** Where its switch is off the term's value is known, so the cut can rise to it there (Frangioni and Gentile 2006). */
  private cutOf(line: Tangent, by: Switch | undefined): TermCut {
    const { term, at, value, slopes } = line;
    const columns = [...this.tangents.argumentsOf[term]];
    const form = [...slopes];
    let constant = value;
    let size = Math.abs(value);
    for (let k = 0; k < slopes.length; k++) {
      constant -= slopes[k] * at[k];
      size += Math.abs(slopes[k] * at[k]);
    }
    const rise = by ? by.value - heightAt(line, by.at) : 0;
    if (by && rise > 0) {
      const place = columns.includes(by.binary) ? columns.indexOf(by.binary) : columns.push(by.binary) - 1;
      form[place] = (form[place] ?? 0) + (by.off === 1 ? rise : -rise);
      if (by.off === 0) constant += rise;
    }
    return this.cleanCut(term, columns, form, Math.abs(constant) <= ROUNDING * size ? 0 : constant);
  }

  /** t ≥ scale·(constant + form·x) */
  private cleanCut(term: number, variables: readonly number[], form: readonly number[], constant: number): TermCut {
    const { lower, upper } = this.box;
    const columns = [this.firstTerm + term];
    const values = [-1];
    let limit = -this.scales[term] * constant;
    for (let k = 0; k < form.length; k++) {
      const j = variables[k];
      const a = this.scales[term] * form[k];
      if (a === 0) continue;
      if (Math.abs(a) < TINY && Math.abs(a) * (upper[j] - lower[j]) <= SLIGHT)
        limit -= a * (a > 0 ? lower[j] : upper[j]);
      else {
        columns.push(j);
        values.push(a);
      }
    }
    return {
      columns,
      values,
      lower: -Infinity,
      upper: values.every((a) => Math.abs(limit) < NEAR_ZERO * Math.abs(a)) ? 0 : limit,
      term,
    };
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
