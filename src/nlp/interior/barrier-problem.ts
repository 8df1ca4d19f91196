import { spaceOf, type Problem } from '../../core/problem.js';
import { addTransposed, multiply } from '../../core/sparse.js';
import { Space } from '../../wasm/space.js';
import { Direction, type Bounds } from '../predictor-corrector.js';

/** A hundredth of the default `feastol`. */
const NEGLIGIBLE_RESIDUAL = 1e-8;

/** A box a few roundings wide has no room for an interior point. */
const NO_ROOM = 8 * Number.EPSILON;

/**
 * −log(gap) would drive a variable that costs nothing from its bound for ever. So beyond this many units it is continued by
 * its parabola, which levels off at twice the distance. Unlike a linear term, that pulls no large value back. Units that
 * were taken from such a drift must not start another that is long enough to renew them again.
 */
const REACH = { first: 1e5, renewed: 10 };

const BLOCK_SIGNS = { exact: [-1], feasibility: [-1, -1], penalized: [-1, -1, 1] } as const;

/**
 * The problem as the barrier method sees it: equations, and bounds on w = (x, s, …). It has three forms:
 *
 *     exact        min f(x)                        subject to   c(x) − s = 0
 *     feasibility  min ½·penalty·‖p‖²              subject to   c(x) − s − p = 0
 *     penalized    min f(x) + penalty·Σ(p + q)     subject to   c(x) − s − p + q = 0,   p, q ≥ 0
 *
 * The slack s of an equation is fixed; p and q are the elastic variables. A is the Jacobian of the equations.
 */
export class BarrierProblem implements Bounds {
  readonly size: number;
  /** Where p begins in w. */
  readonly elasticStart: number;
  /** The coefficient in A of each block of m variables after x. */
  readonly blockSigns: Int8Array;
  readonly squaresElastics: boolean;
  readonly space: Space;
  /** The factor on f. */
  readonly weight: number;
  penalty = 0;
  reach = REACH.first;
  /** In the user's scale: a residual that is not worth a huge multiplier. */
  negligibleResidual = NEGLIGIBLE_RESIDUAL;

  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly fixed: Uint8Array;
  /** Rows without bounds or without a free variable, which the method leaves out. */
  readonly dropped: Uint8Array;

  readonly coneCount: number;
  boundCount = 0;
  readonly index: Int32Array;
  readonly sign: Int8Array;
  readonly bound: Float64Array;

  constructor(
    readonly problem: Problem,
    readonly form: keyof typeof BLOCK_SIGNS,
  ) {
    const space = (this.space = spaceOf(problem));
    this.blockSigns = space.adopt(Int8Array.from(BLOCK_SIGNS[form]));
    this.coneCount = problem.cones?.head.length ?? 0;
    this.squaresElastics = form === 'feasibility';
    this.weight = form === 'feasibility' ? 0 : 1;
    this.elasticStart = problem.n + problem.m;
    this.size = problem.n + this.blockSigns.length * problem.m;
    this.lower = space.reals(this.size);
    this.upper = space.reals(this.size);
    this.fixed = space.flags(this.size);
    this.dropped = space.flags(problem.m);
    const capacity = 2 * this.elasticStart + (form === 'penalized' ? 2 * problem.m : 0);
    this.index = space.roomy().ints(capacity);
    this.sign = space.roomy().signs(capacity);
    this.bound = space.roomy().reals(capacity);
  }

  /**
   * Reads the problem's bounds. With `hardInequalities` only equations are elastic.
   * @compiled if resident(this.lower)
   */
  load(hardInequalities: boolean): void {
    const { n, m, rowLower, rowUpper } = this.problem;
    const { lower, upper, dropped } = this;
    const { scaling } = this.problem;
    this.reach = scaling && scaling.isRenewed ? REACH.renewed : REACH.first;
    this.negligibleResidual = NEGLIGIBLE_RESIDUAL;
    lower.set(this.problem.lower);
    upper.set(this.problem.upper);

    for (let i = 0; i < m; i++) {
      const isEquation = rowLower[i] === rowUpper[i];
      dropped[i] = (rowLower[i] === -Infinity && rowUpper[i] === Infinity) || this.isConstantRow(i) ? 1 : 0;
      lower[n + i] = dropped[i] ? 0 : rowLower[i];
      upper[n + i] = dropped[i] ? 0 : rowUpper[i];
      const stretch = dropped[i] || (hardInequalities && !isEquation) ? 0 : Infinity;
      for (let j = this.elasticStart + i; j < this.size; j += m) {
        lower[j] = this.squaresElastics ? -stretch : 0;
        upper[j] = stretch;
      }
    }
    this.listBounds();
  }

  /** The degree of the barrier: the bounds and the cones. */
  get pairCount(): number {
    return this.boundCount + this.coneCount;
  }

  /** An array with a place for each bound that may be listed. */
  perBound(): Float64Array {
    return this.space.roomy().reals(this.index.length);
  }

  createDirection(): Direction {
    return new Direction(this, this.size, this.problem.m, this.space);
  }

  /** out = A·v */
  multiply(jacobian: Float64Array, v: Float64Array, out: Float64Array): void {
    multiply(this.problem.jacobianPattern, jacobian, v, out);
    this.addAuxiliaries(v, out);
  }

  /** Turns c(x), or J·v, into the equations' values by adding the terms of s, p and q. */
  addAuxiliaries(w: Float64Array, rows: Float64Array): void {
    const { n, m } = this.problem;
    for (let i = 0; i < m; i++) rows[i] = this.dropped[i] ? 0 : rows[i] - w[n + i];
    for (let block = 1, at = this.elasticStart; at < this.size; block++) {
      for (let i = 0; i < m; i++) rows[i] += this.blockSigns[block] * w[at++];
    }
  }

  /** out += Aᵀ·y */
  addTransposed(jacobian: Float64Array, y: Float64Array, out: Float64Array): void {
    const { n, m, jacobianPattern } = this.problem;
    addTransposed(jacobianPattern, jacobian, y, out);
    for (let block = 0, at = n; block < this.blockSigns.length; block++) {
      const sign = this.blockSigns[block];
      for (let i = 0; i < m; i++) out[at++] += sign * y[i];
    }
  }

  private isConstantRow(row: number): boolean {
    const { lower, upper, jacobianPattern } = this.problem;
    const { start, column } = jacobianPattern;
    for (let k = start[row]; k < start[row + 1]; k++) if (lower[column[k]] !== upper[column[k]]) return false;
    return true;
  }

  private listBounds(): void {
    const { lower, upper, fixed } = this;
    this.boundCount = 0;
    for (let j = 0; j < this.size; j++) {
      const size = Math.min(Math.abs(lower[j]), Math.abs(upper[j]), Number.MAX_VALUE);
      fixed[j] = upper[j] - lower[j] <= NO_ROOM * size ? 1 : 0;
      if (fixed[j]) continue;
      if (lower[j] > -Infinity) this.addBound(j, 1, lower[j]);
      if (upper[j] < Infinity) this.addBound(j, -1, upper[j]);
    }
  }

  private addBound(variable: number, sign: number, bound: number): void {
    const k = this.boundCount++;
    this.index[k] = variable;
    this.sign[k] = sign;
    this.bound[k] = bound;
  }
}
