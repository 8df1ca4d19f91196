import { ULPS } from '../analysis/enclosures.js';
import { type Combination, DualSimplex } from '../lp/dual-simplex.js';
import type { LpStatus } from '../lp/linear-model.js';
import { BasisStatus } from '../lp/simplex.js';
import type { Box } from '../mip/box.js';
import { packRows, type Row } from '../mip/rows.js';
import type { LocalCut } from './cuts.js';
import type { Sum } from './lifted.js';

/** A basis with the cuts that it belongs to. */
export interface LpState {
  /** Of the columns, the lasting rows and the cuts. */
  readonly statuses: Uint8Array;
  readonly cuts: readonly LocalCut[];
}

/** In a column's units, the simplex method is given no larger bound. */
const LARGEST_BOUND = 1e12;
/** On a column with no bound that way, a reduced cost counts as 0 below this share of the terms that cancel in it. */
const CANCELLED = 1e-9;
/** A multiplier below this share of the largest is the noise of the factors. */
const FAINT = 1e-12;

/**
 * The LP of a spatial search: lasting rows, and cuts that come and go with the nodes. Its bounds and its proofs of
 * infeasibility are worked out afresh from the multipliers, so they do not rest on the simplex method's tolerances
 * (Neumaier and Shcherbina 2004).
 */
export class NodeLp {
  cuts: LocalCut[] = [];
  /** Of the last solve. No point of the box that meets the rows is below `bound` + Σ |reduced|·distance from its end. */
  bound = -Infinity;
  readonly reduced: Float64Array;
  multipliers: Float64Array = new Float64Array(0);
  iterations = 0;
  private readonly lp: DualSimplex;
  /** Each row of the LP is one of these times its factor. */
  private factors: number[] = [];
  private readonly sizes: Float64Array;
  private readonly given: Box;
  private objective!: Sum;

  /** The simplex method sees each column in these units, and takes its own scaling from `samples` too. */
  constructor(
    readonly rows: readonly Row[],
    objective: Sum,
    readonly units: Float64Array,
    samples: readonly Row[],
  ) {
    const [lower, upper] = [units.map(() => -Infinity), units.map(() => Infinity)];
    this.given = { lower, upper };
    this.reduced = new Float64Array(units.length);
    this.sizes = new Float64Array(units.length);
    const scaled = [...rows, ...samples].map((row) => this.scaled(row));
    this.lp = new DualSimplex({
      cost: this.costOf(objective),
      offset: objective.constant,
      lower,
      upper,
      ...packRows(scaled),
    });
    this.lp.dropRows(samples.map((_, k) => rows.length + k));
    this.factors.length = rows.length;
  }

  get size(): number {
    return this.lp.rowCount + this.lp.columnCount;
  }

  get value(): number {
    return this.lp.objective;
  }

  setObjective(objective: Sum): void {
    this.lp.setCost(this.costOf(objective), objective.constant);
  }

  add(cuts: readonly LocalCut[]): void {
    for (const cut of cuts) {
      if (cut.place >= 0) continue;
      const { columns, values, lower, upper } = this.scaled(cut.row);
      this.lp.addRow(columns, values, lower, upper);
      cut.place = this.cuts.push(cut) - 1;
    }
  }

  drop(isUnwanted: (cut: LocalCut, isSlack: boolean) => boolean): void {
    const { lp, rows, cuts, factors } = this;
    const statuses = lp.statuses();
    const first = statuses.length - cuts.length;
    const dropped: number[] = [];
    let count = 0;
    cuts.forEach((cut, k) => {
      if (isUnwanted(cut, statuses[first + k] === BasisStatus.Basic)) {
        dropped.push(rows.length + k);
        cut.place = -1;
      } else {
        factors[rows.length + count] = factors[rows.length + k];
        cuts[(cut.place = count++)] = cut;
      }
    });
    cuts.length = count;
    factors.length = rows.length + count;
    lp.dropRows(dropped);
  }

  /** Counts a solve against the cuts that are slack in it. */
  age(): void {
    const statuses = this.lp.statuses();
    const first = statuses.length - this.cuts.length;
    this.cuts.forEach((cut, k) => (cut.age = statuses[first + k] === BasisStatus.Basic ? cut.age + 1 : 0));
  }

  store(): LpState {
    return { statuses: new Uint8Array(this.lp.statuses()), cuts: this.cuts.slice() };
  }

  load({ statuses, cuts }: LpState): void {
    const stays = new Uint8Array(this.cuts.length);
    for (const { place, withdrawn } of cuts) if (place >= 0 && !withdrawn) stays[place] = 1;
    this.drop(({ place }) => !stays[place]);
    this.add(cuts.filter(({ withdrawn }) => !withdrawn));
    const first = statuses.length - cuts.length;
    const wanted = new Uint8Array(this.size);
    wanted.set(statuses.subarray(0, first));
    cuts.forEach(({ place }, k) => place >= 0 && (wanted[first + place] = statuses[first + k]));
    this.lp.setStatuses(wanted);
  }

  save(): void {
    this.lp.save();
  }

  restore(): void {
    this.lp.restore();
  }

  /**
   * `infeasible` is proved for the box, and so is `bound`, whatever the ending. The simplex method may be kept within
   * `reach` units of 0, so that it has a point to give where the LP is unbounded.
   */
  solve(box: Box, maxIterations: number, cutoff: number, reach = Infinity): LpStatus {
    const { lp, units, given } = this;
    for (let j = 0; j < units.length; j++) {
      const low = Math.min(box.lower[j] / units[j], LARGEST_BOUND);
      const high = Math.max(box.upper[j] / units[j], -LARGEST_BOUND);
      given.lower[j] = low >= -LARGEST_BOUND ? low : Math.min(0, 2 * high) - reach;
      given.upper[j] = high <= LARGEST_BOUND ? high : Math.max(0, 2 * low) + reach;
    }
    lp.setBounds(given.lower, given.upper);
    let status = lp.solve(maxIterations, cutoff);
    this.iterations = lp.iterations;
    if (status === 'cutoff' && !(this.prove(box) > cutoff)) {
      status = lp.solve(maxIterations);
      this.iterations += lp.iterations;
    } else if (status === 'cutoff') return status;
    this.bound = -Infinity;
    if (status === 'optimal' || status === 'limit') this.prove(box);
    return status !== 'infeasible' || this.isRefuted(box) ? status : 'failed';
  }

  /** After a solve that ended `optimal`. */
  point({ lower, upper }: Box): Float64Array {
    const x = this.lp.values();
    for (let j = 0; j < x.length; j++) x[j] = Math.min(Math.max(x[j] * this.units[j], lower[j]), upper[j]);
    return x;
  }

  tableauWeights(column: number): Combination | undefined {
    const found = this.lp.tableauWeights(column);
    const weights = found?.weights.map((weight, k) => weight * this.factors[found.rows[k]] * this.units[column]);
    return found && { rows: found.rows, weights: weights! };
  }

  private prove(box: Box): number {
    this.multipliers = this.unscaled(this.lp.multipliers(), 1);
    return (this.bound = this.leastOf(this.objective, this.multipliers, box));
  }

  private isRefuted(box: Box): boolean {
    const nothing = { constant: 0, columns: [], values: [] };
    return [1, -1].some((sign) => this.leastOf(nothing, this.unscaled(this.lp.ray(), sign), box) > 0);
  }

  private unscaled(multipliers: Float64Array, sign: number): Float64Array {
    let largest = 0;
    for (let i = 0; i < multipliers.length; i++) largest = Math.max(largest, Math.abs(multipliers[i]));
    for (let i = 0; i < multipliers.length; i++) {
      multipliers[i] = Math.abs(multipliers[i]) > FAINT * largest ? sign * multipliers[i] * this.factors[i] : 0;
    }
    return multipliers;
  }

  /** The least of sum + Σ multiplier·(row − its bound) over the box. */
  private leastOf(sum: Sum, multipliers: Float64Array, { lower, upper }: Box): number {
    const { reduced, sizes, rows, cuts } = this;
    let least = sum.constant;
    let terms = Math.abs(least);
    reduced.fill(0);
    sizes.fill(0);
    for (let k = 0; k < sum.columns.length; k++) {
      sizes[sum.columns[k]] = Math.abs((reduced[sum.columns[k]] = sum.values[k]));
    }
    for (let i = 0; i < multipliers.length; i++) {
      const multiplier = multipliers[i];
      if (multiplier === 0) continue;
      const row = i < rows.length ? rows[i] : cuts[i - rows.length].row;
      const end = multiplier * (multiplier > 0 ? row.upper : row.lower);
      if (end === Infinity) continue;
      least -= end;
      terms += Math.abs(end);
      const { columns, values } = row;
      for (let k = 0; k < columns.length; k++) {
        reduced[columns[k]] += multiplier * values[k];
        sizes[columns[k]] += Math.abs(multiplier * values[k]);
      }
    }
    for (let j = 0; j < reduced.length; j++) {
      if (sizes[j] === 0) continue;
      let end = reduced[j] > 0 ? lower[j] : upper[j];
      if (Math.abs(end) > LARGEST_BOUND * this.units[j] && Math.abs(reduced[j]) <= CANCELLED * sizes[j]) {
        reduced[j] = 0;
        end = Math.min(Math.max(0, lower[j]), upper[j]);
      }
      least += reduced[j] * end;
      terms += sizes[j] * Math.abs(end);
    }
    least -= ULPS * terms;
    return least < Infinity ? least : -Infinity;
  }

  private costOf(objective: Sum): Float64Array {
    const cost = new Float64Array(this.units.length);
    this.objective = objective;
    objective.columns.forEach((j, k) => (cost[j] = objective.values[k] * this.units[j]));
    return cost;
  }

  /** The tolerance of the simplex method is absolute, so a row of small coefficients is scaled up. */
  private scaled({ columns, values, lower, upper }: Row): Row {
    const inUnits = values.map((a, k) => a * this.units[columns[k]]);
    let largest = 0;
    for (let k = 0; k < inUnits.length; k++) largest = Math.max(largest, Math.abs(inUnits[k]));
    const factor = largest > 0 && largest < 1 ? 1 / largest : 1;
    this.factors.push(factor);
    if (factor !== 1) for (let k = 0; k < inUnits.length; k++) inUnits[k] *= factor;
    return { columns, values: inUnits, lower: factor * lower, upper: factor * upper };
  }
}
