import { coneDot } from '../core/cones.js';
import { spaceOf, type Point, type Problem } from '../core/problem.js';
import { addTransposed } from '../core/sparse.js';
import { normInf, violation } from '../core/vector.js';
import type { Settings } from '../options/settings.js';
import type { AbsoluteTolerances } from '../options/table.js';
import type { Evaluated } from './sizes.js';

export type Tolerances = Pick<Settings, 'feastol' | 'feastol_abs' | 'opttol' | 'opttol_abs'> & AbsoluteTolerances;

export function toleranceOf({ opttol, opttol_abs }: Tolerances): number {
  return Math.max(opttol, opttol_abs);
}

/** The distance to the bound that a multiplier of this sign claims to be active. */
export function distance(multiplier: number, value: number, lower: number, upper: number): number {
  return Math.max(0, multiplier > 0 ? upper - value : value - lower);
}

/** min(|λ·d|, |λ|, d): the last two keep a huge multiplier or a far bound from swamping the test. */
function complementarity(size: number, gap: number): number {
  return size === 0 ? 0 : Math.min(size * gap, size, gap);
}

/** Knitro's two errors and its tests of them, which are relative to the start and use the scaled model. */
export class KktErrors {
  /** In the scaled model. */
  feasibility = Infinity;
  optimality = Infinity;
  /** In the user's scale. */
  userFeasibility = Infinity;
  userOptimality = Infinity;
  feasibilityTolerance = 0;
  /** The duality gap: the sum of each multiplier times the distance to its bound. */
  gap = 0;

  /** ∇f + Jᵀλ, where the caller does not bring it. */
  private readonly ownGradient: Float64Array;
  private readonly absolute: Required<AbsoluteTolerances>;
  private optimalityTolerance = 0;
  /** The largest entry of the Lagrangian's gradient in the user's scale, and the largest term of the gap. */
  private userDual = 0;
  private largestProduct = 0;
  private startViolation = 0;
  private startGradient = Infinity;

  constructor(
    private readonly problem: Problem,
    private readonly tolerances: Tolerances,
  ) {
    const { constr_viol_tol = Infinity, dual_inf_tol = Infinity, compl_inf_tol = Infinity } = tolerances;
    this.absolute = Object.freeze({ constr_viol_tol, dual_inf_tol, compl_inf_tol });
    this.ownGradient = spaceOf(problem).reals(problem.n);
  }

  get objectiveScale(): number {
    return this.problem.scaling?.objective ?? 1;
  }

  get isFeasible(): boolean {
    return this.feasibility <= this.feasibilityTolerance;
  }

  /** With the tolerance multiplied by `factor`. */
  isStationary(factor: number): boolean {
    return this.optimality <= factor * this.optimalityTolerance && this.meetsAbsolute(factor);
  }

  meetsAbsolute(factor: number): boolean {
    const { constr_viol_tol, dual_inf_tol, compl_inf_tol } = this.absolute;
    const product = this.largestProduct / this.objectiveScale;
    return !(
      this.userFeasibility > factor * constr_viol_tol ||
      this.userDual > factor * dual_inf_tol ||
      product > factor * compl_inf_tol
    );
  }

  /** Takes the reference sizes τ1 and τ2 from the start. */
  begin(start: Evaluated): void {
    this.measureFeasibility(start);
    this.startViolation = this.feasibility;
    this.startGradient = normInf(start.gradient);
  }

  /** Also sets the multipliers of the fixed variables. `reducedGradient` begins with ∇f + Jᵀλ. */
  measure(at: Evaluated & Point, reducedGradient = this.reduceGradient(at)): void {
    const { m } = this.problem;
    this.measureFeasibility(at);
    this.measureOptimality(at, reducedGradient);

    const { feastol, feastol_abs, opttol, opttol_abs } = this.tolerances;
    const gradientSize = m > 0 ? normInf(at.gradient) : Math.min(Math.abs(at.objective), this.startGradient);
    this.feasibilityTolerance = Math.max(Math.max(1, this.startViolation) * feastol, feastol_abs);
    this.optimalityTolerance = Math.max(Math.max(1, gradientSize) * opttol, opttol_abs);
  }

  private reduceGradient(at: Evaluated & Point): Float64Array {
    this.ownGradient.set(at.gradient);
    addTransposed(this.problem.jacobianPattern, at.jacobian, at.lambda, this.ownGradient);
    return this.ownGradient;
  }

  /** @compiled if large(this.problem) */
  private measureOptimality(at: Evaluated & Point, reducedGradient: Float64Array): void {
    this.measureStationarity(at, reducedGradient);
    this.userDual = this.userOptimality;
    this.gap = 0;
    this.largestProduct = 0;
    this.addComplementarity(at, 'variable');
    this.addComplementarity(at, 'constraint');
    const { cones, scaling } = this.problem;
    if (cones) {
      for (let c = 0; c < cones.head.length; c++) {
        const size = Math.abs(at.z[cones.head[c]]);
        const gap = size > 0 ? Math.abs(coneDot(cones, c, at.z, at.x)) / size : 0;
        this.addPair(size, gap, scaling ? 1 / scaling.unit[cones.head[c]] : 1);
      }
    }
  }

  /** @compiled if large(this.problem) */
  private measureFeasibility(at: Evaluated): void {
    const { x, constraints } = at;
    const { n, m, lower, upper, rowLower, rowUpper, scaling } = this.problem;
    let scaled = 0;
    let user = 0;
    for (let j = 0; j < n; j++) {
      const excess = violation(x[j], lower[j], upper[j]);
      if (excess === 0) continue;
      scaled = Math.max(scaled, excess);
      user = Math.max(user, scaling ? excess * scaling.unit[j] : excess);
    }
    for (let i = 0; i < m; i++) {
      const excess = violation(constraints[i], rowLower[i], rowUpper[i]);
      if (excess > scaled) scaled = excess;
      const factor = scaling ? scaling.rows[i] : 1;
      if (excess > user * factor) user = excess / factor;
    }
    this.feasibility = scaled;
    this.userFeasibility = user;
  }

  private measureStationarity({ z }: Point, reducedGradient: Float64Array): void {
    const { lower, upper, scaling } = this.problem;
    let scaled = 0;
    let user = 0;
    for (let j = 0; j < z.length; j++) {
      if (lower[j] === upper[j]) z[j] = -reducedGradient[j];
      const residual = Math.abs(reducedGradient[j] + z[j]);
      const unit = scaling ? scaling.unit[j] : 1;
      if (!(residual <= scaled)) scaled = residual >= 0 ? residual : Infinity;
      if (!(residual <= user * unit)) user = residual >= 0 ? residual / unit : Infinity;
    }
    this.optimality = scaled;
    this.userOptimality = user / this.objectiveScale;
  }

  private addComplementarity(at: Evaluated & Point, about: 'variable' | 'constraint'): void {
    const { problem } = this;
    const isRow = about === 'constraint';
    const multipliers = isRow ? at.lambda : at.z;
    const values = isRow ? at.constraints : at.x;
    const lower = isRow ? problem.rowLower : problem.lower;
    const upper = isRow ? problem.rowUpper : problem.upper;
    const { scaling, cones } = problem;
    for (let i = 0; i < values.length; i++) {
      const size = Math.abs(multipliers[i]);
      if (size === 0 || lower[i] === upper[i] || (!isRow && cones && cones.isMember[i])) continue;
      const factor = !scaling ? 1 : isRow ? scaling.rows[i] : 1 / scaling.unit[i];
      this.addPair(size, distance(multipliers[i], values[i], lower[i], upper[i]), factor);
    }
  }

  /** A multiplier of this size at this distance from its bound. `factor` has scaled that distance. */
  private addPair(size: number, gap: number, factor: number): void {
    const product = gap < Infinity ? size * gap : 0;
    this.gap += product;
    if (product > this.largestProduct) this.largestProduct = product;
    const userSize = (size * factor) / this.objectiveScale;
    // No residual exceeds its multiplier, which rules most of them out.
    if (size <= this.optimality && userSize <= this.userOptimality) return;
    this.optimality = Math.max(this.optimality, complementarity(size, gap));
    this.userOptimality = Math.max(this.userOptimality, complementarity(userSize, gap / factor));
  }
}
