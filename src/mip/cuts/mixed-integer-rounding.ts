// Mixed-integer rounding (Marchand and Wolsey 2001). With whole y ≥ 0 and s ≥ 0, Σ a·y − s ≤ b implies
//   Σ (⌊a⌋ + max(0, frac a − frac b) / (1 − frac b))·y − s / (1 − frac b) ≤ ⌊b⌋.
import type { Row } from '../../core/sparse.js';
import { Inequality } from '../../safe/inequality.js';
import { ULPS } from '../../safe/rounding.js';
import { atMost } from '../rows.js';
import type { LpPoint } from './lp-point.js';

/** Where frac b is nearer a whole number than this, the cut is weak or rests on rounding errors. */
const LEAST_FRACTION = 0.01;
const LARGEST_LIMIT = 1e8;
const LEAST_EFFICACY = 1e-4;
/** How many of the integer variables' coefficients are tried as divisors. */
const MOST_DIVISORS = 6;
const OFF_BOUND = 1e-6;
/** A coefficient below this share of the largest is removed, by relaxing its variable to a bound. */
const LEAST_COEFFICIENT = 1e-6;

/** Rounds combinations of an LP's rows. */
export class Rounder {
  private readonly integers: Inequality;
  private readonly cut: Inequality;
  /**
   * The continuous variables in s: the bound that each is shifted by, as an index into `LpPoint.nearest`, and its
   * coefficient.
   */
  private readonly slackEnds: number[] = [];
  private readonly slackWeights: number[] = [];
  private slack = 0;
  private slackNorm = 0;
  /** The integer variables: whether each is measured up from its lower bound (1) or down from its upper (−1). */
  private readonly variables: number[] = [];
  private readonly directions: number[] = [];
  private limit = 0;

  constructor(private readonly point: LpPoint) {
    this.integers = new Inequality(point.x.length);
    this.cut = new Inequality(point.n);
  }

  /**
   * The most efficacious MIR cut of sign·sum ≤ 0, if it cuts the point off. With `isUnscaled`, the only divisor tried
   * is 1.
   */
  round(sum: Inequality, sign: number, isUnscaled = false): Row | undefined {
    if (!this.substituteContinuous(sum, sign) || !this.shiftIntegers()) return undefined;
    const divisor = isUnscaled ? 1 : this.bestDivisor();
    return divisor > 0 && this.efficacyFor(divisor) > LEAST_EFFICACY ? this.cutFor(divisor) : undefined;
  }

  /**
   * Bound substitution: shifts each continuous variable by its nearest bound, and drops those whose terms are then
   * positive. Rounding errors are added to the right-hand side twice: for the aggregated row, and for the steps that
   * follow.
   */
  private substituteContinuous(sum: Inequality, sign: number): boolean {
    const { places, values } = sum;
    const { point, integers, slackEnds, slackWeights } = this;
    const { distances, nearest, lower, upper } = point;
    integers.clear();
    this.limit = this.slack = this.slackNorm = slackEnds.length = slackWeights.length = 0;
    for (let k = 0; k < places.length; k++) {
      const j = places[k];
      const a = sign * values[j];
      this.limit += 2 * sum.errorOf(j, point.magnitudes[j]);
      if (lower[j] === upper[j] || sum.isCancelled(j)) this.limit -= sum.leastTerm(j, point, point.x, sign);
      else if (point.integer[j]) integers.add(j, a);
      else if (point.clearance(j) === Infinity) return false;
      else {
        const side = this.nearerSide(j, a);
        const bound = nearest[2 * j + side];
        this.limit -= a * (bound ? bound.constant : side ? upper[j] : lower[j]);
        if (bound) {
          integers.add(bound.binary, a * bound.slope);
          this.limit += 2 * ULPS * Math.abs(a) * (Math.abs(bound.constant) + Math.abs(bound.slope));
        }
        const weight = side ? a : -a;
        if (weight < 0) continue;
        slackEnds.push(2 * j + side);
        slackWeights.push(weight);
        this.slack += weight * distances[2 * j + side];
        this.slackNorm += weight * weight;
      }
    }
    return true;
  }

  /**
   * 0 for the lower bound and 1 for the upper. On a tie, a variable bound, or else the bound that lets the term be
   * dropped.
   */
  private nearerSide(j: number, a: number): number {
    const { distances, nearest } = this.point;
    const lead = distances[2 * j] - distances[2 * j + 1];
    if (Math.abs(lead) > OFF_BOUND) return Number(lead > 0);
    return !nearest[2 * j] === !nearest[2 * j + 1] ? Number(a < 0) : Number(!nearest[2 * j]);
  }

  /**
   * Shifts each integer variable by its nearer bound. Returns false if one has no bound, or all are on their bounds.
   */
  private shiftIntegers(): boolean {
    const { integers, variables, directions } = this;
    const { x, lower, upper } = this.point;
    let anyInside = false;
    variables.length = directions.length = 0;
    for (const j of integers.places) {
      if (integers.values[j] === 0) continue;
      const direction = x[j] - lower[j] <= upper[j] - x[j] ? 1 : -1;
      const origin = direction > 0 ? lower[j] : upper[j];
      if (!Number.isFinite(origin)) return false;
      this.limit -= integers.values[j] * origin;
      anyInside ||= Math.abs(x[j] - origin) > OFF_BOUND;
      variables.push(j);
      directions.push(direction);
    }
    return anyInside;
  }

  /**
   * Tries coefficients of variables that are off their bounds, then halves of the best, then complements each variable.
   */
  private bestDivisor(): number {
    const { variables, point } = this;
    const tried: number[] = [];
    let best = 0;
    let highest = 0;
    const improves = (divisor: number): boolean => {
      const efficacy = this.efficacyFor(divisor);
      if (!(efficacy > highest * (1 + 1e-6))) return false;
      [best, highest] = [divisor, efficacy];
      return true;
    };
    for (let k = 0; k < variables.length && tried.length < MOST_DIVISORS; k++) {
      const size = Math.abs(this.integers.values[variables[k]]);
      if (point.clearance(variables[k]) <= OFF_BOUND || tried.includes(size)) continue;
      tried.push(size);
      improves(size);
    }
    if (best === 0) return 0;
    for (const divisor of [best / 2, best / 4, best / 8]) improves(divisor);
    variables.forEach((j, k) => {
      if (point.clearance(j) <= OFF_BOUND || !(point.upper[j] - point.lower[j] < LARGEST_LIMIT)) return;
      this.complement(k);
      if (!improves(best)) this.complement(k);
    });
    return best;
  }

  private complement(k: number): void {
    const j = this.variables[k];
    this.limit -= this.directions[k] * this.integers.values[j] * (this.point.upper[j] - this.point.lower[j]);
    this.directions[k] *= -1;
  }

  /** The efficacy of the cut for this divisor: its Euclidean distance from the point, in the shifted variables. */
  private efficacyFor(divisor: number): number {
    const { variables, directions } = this;
    const { x, lower, upper } = this.point;
    const limit = this.limit / divisor;
    const fraction = limit - Math.floor(limit);
    if (!(fraction > LEAST_FRACTION && fraction < 1 - LEAST_FRACTION && Math.abs(limit) < LARGEST_LIMIT)) return 0;
    const stretch = 1 / (divisor * (1 - fraction));
    let excess = -Math.floor(limit) - stretch * this.slack;
    let norm = stretch * stretch * this.slackNorm;
    for (let k = 0; k < variables.length; k++) {
      const j = variables[k];
      const a = rounded((directions[k] * this.integers.values[j]) / divisor, fraction);
      excess += a * (directions[k] > 0 ? x[j] - lower[j] : upper[j] - x[j]);
      norm += a * a;
    }
    return excess / Math.sqrt(norm);
  }

  /** The MIR cut for this divisor, with the shifts and the slacks substituted back. */
  private cutFor(divisor: number): Row | undefined {
    const { nearest, lower, upper } = this.point;
    const fraction = this.limit / divisor - Math.floor(this.limit / divisor);
    const { side } = this.cut.clear();
    side.add(Math.floor(this.limit / divisor));
    this.variables.forEach((j, k) => {
      const direction = this.directions[k];
      const a = direction * rounded((direction * this.integers.values[j]) / divisor, fraction);
      side.add(a * (direction > 0 ? lower[j] : upper[j]));
      this.addToCut(j, a);
    });
    this.slackEnds.forEach((end, k) => {
      const j = end >> 1;
      const a = ((end & 1 ? 1 : -1) * this.slackWeights[k]) / (divisor * (1 - fraction));
      const bound = nearest[end];
      side.add(a * (bound ? bound.constant : end & 1 ? upper[j] : lower[j]));
      this.addToCut(j, a);
      if (bound) this.addToCut(bound.binary, -a * bound.slope);
    });
    return this.normalisedCut();
  }

  private addToCut(j: number, a: number): void {
    if (j < this.point.n) this.cut.add(j, a);
    else if (a !== 0) this.cut.addTerms(this.point.rows[j - this.point.n], a);
  }

  /** With a largest coefficient of 1. Undefined if a tiny one cannot be removed safely. */
  private normalisedCut(): Row | undefined {
    const { cut, point } = this;
    const { lower, upper } = point;
    const largest = cut.places.reduce(
      (most, j) => (lower[j] < upper[j] ? Math.max(most, Math.abs(cut.values[j])) : most),
      0,
    );
    const row = cut.toRow(point, point.x, (_, size) => size < LEAST_COEFFICIENT * largest);
    return row && largest > 0
      ? atMost(
          row.columns,
          row.values.map((a) => a / largest),
          row.upper / largest,
        )
      : undefined;
  }
}

function rounded(a: number, fraction: number): number {
  const whole = Math.floor(a);
  return whole + Math.max(0, a - whole - fraction) / (1 - fraction);
}
