// How far each cost and each limit of a linear program can move before its optimal basis changes (Chvátal 1983, ch. 10).
import { randomAt } from '../core/random.js';
import type { Spans } from '../core/result.js';
import type { SparseMatrix } from '../core/sparse.js';
import { DualSimplex } from './dual-simplex.js';
import { BasisStatus } from './simplex.js';

/** An optimum of a minimisation. Each array has the variables, and then the rows. */
interface Optimum {
  readonly value: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The change of the objective per unit rise. Exactly 0 unless the item is on a bound. */
  readonly price: Float64Array;
  /** The bound that a range is asked for: the one that the item is on, or else the nearer. */
  readonly limit: Float64Array;
}

/** A sum that cancels to this share of its terms is 0. */
const CANCELLED = 1e-9;
/** Each pivot takes a priced item out of the basis for good, so this many for each row are plenty. */
const PIVOTS_PER_ROW = 3;

/**
 * Within a cost's range the point stays optimal, and within a limit's range its price holds. That is so for any basis. The
 * ranges are the usual ones if it holds all that is off its bounds and nothing that has a price, and are narrower otherwise.
 */
export function rangesAt(matrix: SparseMatrix, cost: Float64Array, optimum: Optimum): { costs: Spans; limits: Spans } {
  const { value, lower, upper, price, limit } = optimum;
  const n = cost.length;
  const simplex = basisOf(matrix, n, optimum);
  const isBasic = Uint8Array.from(simplex.statuses(), (status) => Number(status === BasisStatus.Basic));
  const [costs, limits] = [new Moves(cost), new Moves(limit)];
  const isFixed = (k: number): boolean => lower[k] === upper[k];
  /** The price of k, which changes by `rate` with cost j, must keep its sign; or stay 0, if k is off its bounds. */
  const keepPrice = (j: number, k: number, rate: number): void => {
    if (!isFixed(k))
      costs.keep(j, price[k], rate, value[k] === upper[k] ? -Infinity : 0, value[k] === lower[k] ? Infinity : 0);
  };

  const row = new TableauRow(matrix, n);
  for (let basic = 0; basic < value.length; basic++) {
    if (!isBasic[basic]) continue;
    // A priced item may not leave its bound.
    const [least, most] = price[basic] === 0 ? [lower[basic], upper[basic]] : [value[basic], value[basic]];
    row.forEachRate(simplex.inverseRow(basic)!, basic, (k, rate) => {
      if (isBasic[k]) return;
      if (basic < n && !isFixed(basic)) keepPrice(basic, k, rate);
      if (value[k] === limit[k]) limits.keep(k, value[basic], rate, least, most);
    });
  }
  for (let k = 0; k < value.length; k++) {
    if (k < n && !isBasic[k]) keepPrice(k, k, 1);
    const isLower = limit[k] === lower[k];
    // A limit that holds its item may go as far as the other limit, and one that does not as far as the value.
    const stop = !isBasic[k] && value[k] === limit[k] ? (isLower ? upper[k] : lower[k]) : value[k];
    if (isBasic[k] && (isFixed(k) || price[k] !== 0)) limits.keep(k, 0, 1, 0, 0);
    else if (!isFixed(k)) limits.confine(k, isLower ? -Infinity : stop, isLower ? stop : Infinity);
  }
  return { costs, limits };
}

/**
 * The solver's own basis is of a presolved program, so one is found again from the optimum. With the priced items fixed at
 * random values and all others free, the simplex method pivots just those out of the basis.
 */
function basisOf(matrix: SparseMatrix, n: number, { value, lower, upper, price }: Optimum): DualSimplex {
  const [least, most] = [-Infinity, Infinity].map((none) =>
    price.map((each, k) => (each === 0 ? none : 1 + randomAt(1, k + 1))),
  );
  const simplex = new DualSimplex({
    ...{ matrix, cost: new Float64Array(n), lower: least.subarray(0, n), upper: most.subarray(0, n) },
    ...{ rowLower: least.subarray(n), rowUpper: most.subarray(n) },
  });
  const statusOf = (each: number, k: number): number =>
    lower[k] < each && each < upper[k] ? BasisStatus.Basic : price[k] === 0 ? BasisStatus.Zero : BasisStatus.Lower;
  simplex.setStatuses(Uint8Array.from(value, statusOf));
  simplex.solve(PIVOTS_PER_ROW * (simplex.rowCount + 1));
  // Factorising may repair the basis, and must come before its statuses are read.
  simplex.inverseRow(0);
  return simplex;
}

/** Ranges that narrow from all numbers. */
class Moves implements Spans {
  readonly lower: Float64Array;
  readonly upper: Float64Array;

  constructor(readonly value: Float64Array) {
    this.lower = value.map(() => -Infinity);
    this.upper = value.map(() => Infinity);
  }

  /** Keeps a quantity between `least` and `most`, which is `now` and changes by `rate` for each unit of item k. */
  keep(k: number, now: number, rate: number, least: number, most: number): void {
    const [down, up] = [Math.min(0, least - now) / rate, Math.max(0, most - now) / rate];
    this.confine(k, this.value[k] + Math.min(down, up), this.value[k] + Math.max(down, up));
  }

  confine(k: number, least: number, most: number): void {
    if (least > this.lower[k]) this.lower[k] = least;
    if (most < this.upper[k]) this.upper[k] = most;
  }
}

/** Works out one row of the tableau at a time. */
class TableauRow {
  private readonly sums: Float64Array;
  private readonly sizes: Float64Array;

  constructor(
    private readonly matrix: SparseMatrix,
    private readonly n: number,
  ) {
    this.sums = new Float64Array(n + matrix.start.length - 1);
    this.sizes = this.sums.slice();
  }

  /** Visits each item whose rise moves the basic one, with the rate. `weights` are its row of the basis's inverse. */
  forEachRate(weights: Float64Array, basic: number, visit: (item: number, rate: number) => void): void {
    const { sums, sizes, n } = this;
    const { start, column, value } = this.matrix;
    const touched: number[] = [];
    const add = (k: number, term: number): void => {
      if (sizes[k] === 0 && term !== 0) touched.push(k);
      sums[k] += term;
      sizes[k] += Math.abs(term);
    };
    for (let i = 0; i < weights.length; i++) {
      if (weights[i] === 0) continue;
      add(n + i, -weights[i]);
      for (let entry = start[i]; entry < start[i + 1]; entry++) add(column[entry], weights[i] * value[entry]);
    }
    const pivot = sums[basic];
    for (const k of touched) {
      if (Math.abs(sums[k]) > CANCELLED * sizes[k]) visit(k, -sums[k] / pivot);
      sums[k] = sizes[k] = 0;
    }
  }
}
