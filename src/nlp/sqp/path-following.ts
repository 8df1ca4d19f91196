import { interruption } from '../../core/monitor.js';
import { multiply } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import { addScaled, allFinite, clamp } from '../../core/vector.js';
import type { PenaltyModel, Step } from '../penalty/model.js';
import { Side, type WorkingSet } from '../penalty/working-set.js';
import { addPairCurvature, Direction } from '../predictor-corrector.js';
import { BoundPairs } from './bound-pairs.js';
import type { NewtonSystem } from './newton-system.js';

const MOST_ITERATIONS = 150;
/** The duality gap at the end, relative to the decrease of the model. */
const ACCURACY = 1e-8;
/** Under negative curvature the path ends slowly, at a point that is only one of many. */
const NONCONVEX_ACCURACY = 1e-4;
/** How far into its interval a variable starts. */
const PUSH = 0.1;
/** The share of the way to the boundary that a step goes; more once the predictor is nearly whole. */
const BOUNDARY_FRACTION = { far: 0.99, near: 0.9995 };
const NEARLY_WHOLE = 0.9;
/** The least σ, which is larger while negative curvature keeps the point from settling. */
const LEAST_SIGMA = { convex: 1e-6, nonconvex: 0.2 };

/**
 * Solves the QP from nothing by Mehrotra's predictor-corrector method, at a cost that hardly depends on how many
 * constraints change. Row i reads (Jd)ᵢ − sᵢ − pᵢ − qᵢ = 0, with the slack s in the row's bounds less cᵢ, the excess
 * p ≥ 0 at cost ν and the shortfall q ≤ 0 at cost −ν. So there is always an interior, whatever the rows' rank.
 * The unknowns are w = (d, s, p, q); one without bounds is absent or fixed.
 */
export class PathFollowing {
  private readonly pairs: BoundPairs;
  private readonly w: Float64Array;
  private readonly direction: Direction;
  /** The gradient of the Lagrangian without the bounds' multipliers. */
  private readonly gradient: Float64Array;
  private readonly diagonal: Float64Array;
  private readonly force: Float64Array;
  private readonly rowResidual: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solution: Float64Array;

  constructor(
    private readonly model: PenaltyModel,
    private readonly system: NewtonSystem,
  ) {
    const { n, m } = model.problem;
    const size = n + 3 * m;
    this.pairs = new BoundPairs(2 * n + 4 * m);
    this.w = new Float64Array(size);
    this.direction = new Direction(this.pairs, size, 0);
    this.gradient = new Float64Array(size);
    this.diagonal = new Float64Array(size);
    this.force = new Float64Array(size);
    this.rowResidual = new Float64Array(m);
    this.rhs = new Float64Array(n + m);
    this.solution = new Float64Array(n + m);
  }

  /** Writes a local solution, or the last point on the way to one, and the constraints that are active there. */
  *solve(step: Step, set: WorkingSet): Task<void> {
    const { pairs, system, direction } = this;
    this.start(step);
    let residualShare = 1;
    for (let iteration = 0; iteration < MOST_ITERATIONS && pairs.boundCount > 0; iteration++) {
      if (interruption(system.kkt.monitor, false) !== undefined || !this.factorize(step, iteration)) break;
      pairs.target.fill(0);
      if (!this.findDirection()) break;
      const affineLength = direction.length(1);
      direction.aimCorrector(this.nextTarget(affineLength), affineLength, pairs.target);
      if (!this.findDirection()) break;
      const length = direction.length(affineLength > NEARLY_WHOLE ? BOUNDARY_FRACTION.near : BOUNDARY_FRACTION.far);
      this.advance(step, length);
      residualShare *= 1 - length;
      if (length < 1e-10 || (residualShare < 1e-6 && this.isAccurate(step))) break;
      yield;
    }
    this.identify(set);
  }

  private isAccurate({ d }: Step): boolean {
    const { model } = this;
    const noise = 1e-18 * Math.max(1, Math.abs(model.iterate.objective)) + 1e-15 * model.penalty * model.violation;
    return (
      this.pairs.dualityGap() <=
      Math.max((this.system.shift > 0 ? NONCONVEX_ACCURACY : ACCURACY) * Math.abs(model.decrease(d)), noise)
    );
  }

  /** A point that meets the rows and has all its complementary products of one size. */
  private start(step: Step): void {
    const { model, pairs, w, gradient } = this;
    const { n, m } = model.problem;
    const { boxLower, boxUpper } = model;
    const { kkt } = this.system;
    const { d } = step;
    pairs.boundCount = 0;
    w.fill(0);
    step.lambda.fill(0);
    for (let j = 0; j < n; j++) {
      const margin = PUSH * (boxUpper[j] - boxLower[j]);
      w[j] = d[j] = clamp(0, boxLower[j] + margin, boxUpper[j] - margin);
      kkt.masked[j] = margin > 0 ? 0 : 1;
      if (margin > 0) pairs.addInterval(j, d[j] - boxLower[j], boxUpper[j] - d[j]);
    }
    model.lagrangianGradient(step, gradient);
    model.linearViolation(d);
    let mu = 1e-12;
    for (let j = 0; j < n; j++) mu = Math.max(mu, PUSH * Math.abs(gradient[j]) * (boxUpper[j] - boxLower[j]));
    for (let i = 0; i < m; i++) mu = Math.max(mu, model.penalty * Math.abs(this.startSlack(i)));
    for (let i = 0; i < m; i++) if (!kkt.masked[n + i]) this.startElastics(i, mu / model.penalty);
    pairs.centre(mu);
    for (const part of [this.direction.w, this.direction.z]) part.fill(0);
    this.system.assemble();
  }

  /** Drops the row if no step can reach its bounds. Otherwise places its slack, and returns what p + q must be. */
  private startSlack(i: number): number {
    const { model } = this;
    const { n, rowLower, rowUpper } = model.problem;
    const value = model.iterate.constraints[i];
    const lower = rowLower[i] - value;
    const upper = rowUpper[i] - value;
    const reach = model.rowReach(i);
    const dropped = lower <= -reach && upper >= reach;
    this.system.kkt.masked[n + i] = dropped ? 1 : 0;
    if (dropped) return 0;
    const change = model.rows[i] - value;
    const margin = PUSH * Math.min(upper - lower, Math.max(reach, 1e-12 * Math.max(1, Math.abs(value))));
    const slack = (this.w[n + i] = clamp(change, lower + margin, upper - margin));
    if (margin > 0) this.pairs.addInterval(n + i, Math.max(margin, slack - lower), Math.max(margin, upper - slack));
    return (this.rowResidual[i] = change - slack);
  }

  private startElastics(i: number, size: number): void {
    const { n, m } = this.model.problem;
    const excess = (this.w[n + m + i] = size + Math.max(0, this.rowResidual[i]));
    const shortfall = (this.w[n + 2 * m + i] = -size + Math.min(0, this.rowResidual[i]));
    this.pairs.addInterval(n + m + i, excess, Infinity);
    this.pairs.addInterval(n + 2 * m + i, Infinity, -shortfall);
  }

  /** Computes the residuals, eliminates s, p, q and the bounds' multipliers, and factorises what is left. */
  private factorize(step: Step, iteration: number): boolean {
    const { model, w, gradient, diagonal, rowResidual } = this;
    const { n, m, jacobianPattern } = model.problem;
    const { kkt } = this.system;
    model.lagrangianGradient(step, gradient);
    multiply(jacobianPattern, model.iterate.jacobian, step.d, rowResidual);
    addPairCurvature(this.pairs, this.pairs, diagonal.fill(0));
    for (let j = 0; j < n; j++) this.system.diagonal[j] = diagonal[j];
    for (let i = 0; i < m; i++) {
      gradient[n + i] = -step.lambda[i];
      gradient[n + m + i] = model.penalty - step.lambda[i];
      gradient[n + 2 * m + i] = -model.penalty - step.lambda[i];
      kkt.dualDiagonal[i] = 0;
      for (let k = n + i; k < w.length; k += m) {
        rowResidual[i] -= w[k];
        if (diagonal[k] > 0) kkt.dualDiagonal[i] += 1 / diagonal[k];
      }
    }
    // A shift is seldom gone from one iteration to the next, so only every third tries without.
    return this.system.factorize(iteration % 3 === 0 ? 0 : this.system.shift / 4);
  }

  /** The Newton direction towards the pairs' targets; false if there is none. */
  private findDirection(): boolean {
    const { force, diagonal, rhs, solution, pairs } = this;
    const direction = this.direction.w;
    const { n, m } = this.model.problem;
    for (let k = 0; k < force.length; k++) force[k] = -this.gradient[k];
    pairs.addForce(force);
    for (let j = 0; j < n; j++) rhs[j] = force[j];
    for (let i = 0; i < m; i++) {
      rhs[n + i] = -this.rowResidual[i];
      for (let k = n + i; k < force.length; k += m) if (diagonal[k] > 0) rhs[n + i] += force[k] / diagonal[k];
    }
    this.system.solve(rhs, solution);
    for (let j = 0; j < n; j++) direction[j] = solution[j];
    for (let i = 0; i < m; i++) {
      for (let k = n + i; k < force.length; k += m) {
        direction[k] = diagonal[k] > 0 ? (force[k] + solution[n + i]) / diagonal[k] : 0;
      }
    }
    this.direction.complete(pairs, pairs.target);
    return allFinite(solution);
  }

  private nextTarget(affineLength: number): number {
    const { pairs } = this;
    const mean = pairs.dualityGap() / pairs.boundCount;
    const least = this.system.shift > 0 ? LEAST_SIGMA.nonconvex : LEAST_SIGMA.convex;
    return Math.max(least, this.direction.centering(pairs, mean, affineLength, affineLength)) * mean;
  }

  private advance({ d, lambda }: Step, length: number): void {
    const { w } = this;
    const { boxLower, boxUpper } = this.model;
    addScaled(w, length, this.direction.w);
    this.pairs.advance(this.direction, length);
    for (let j = 0; j < d.length; j++) d[j] = clamp(w[j], boxLower[j], boxUpper[j]);
    for (let i = 0; i < lambda.length; i++) lambda[i] += length * this.solution[d.length + i];
  }

  private identify({ variables, rows }: WorkingSet): void {
    const { pairs } = this;
    const { n, m, rowLower, rowUpper } = this.model.problem;
    const { masked } = this.system.kkt;
    for (let j = 0; j < n; j++) variables[j] = masked[j] ? Side.Lower : Side.Free;
    for (let i = 0; i < m; i++) rows[i] = rowLower[i] === rowUpper[i] && !masked[n + i] ? Side.Lower : Side.Free;
    for (let k = 0; k < pairs.boundCount; k++) {
      const index = pairs.index[k];
      const side = -pairs.sign[k];
      const active = pairs.isActive(k, this.direction);
      if (index < n && active) variables[index] = side;
      else if (index >= n && index < n + m && active) rows[index - n] = side;
      else if (index >= n + m && !active && pairs.z[k] < 0.01 * this.model.penalty) rows[(index - n) % m] = -2 * side;
    }
  }
}
