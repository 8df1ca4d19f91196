import { interruption, isCutShort } from '../../core/monitor.js';
import { addScaled, clamp, dot, scale } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import type { Curvature } from '../curvature/curvature.js';
import type { KktSystem } from '../kkt-system.js';
import { cgIterationLimit, ProjectedCg, type CgSubproblem } from '../projected-cg.js';
import { CondensedSystem } from './condensed-system.js';
import type { Direction } from '../predictor-corrector.js';
import type { Merit } from './merit.js';
import { NormalStep, reachWithin } from './normal-step.js';
import type { BarrierState } from './state.js';
import { correctionRule, headNorm, type StepRecord } from './step.js';

/** The normal step keeps to this share of the radius, which leaves room for the tangential one. */
const NORMAL_SHARE = 0.8;
/** Of the actual to the predicted fall (Byrd, Hribar and Nocedal 1999, equation 3.55). */
const RATIO = { acceptable: 1e-8, poor: 0.1, good: 0.3, excellent: 0.9 };
/** A step is given up after so many rejections, or at a radius that moves no variable. */
const GIVE_UP = { rejections: 30, radius: 1e-17 };
/** CG's relative tolerance is the root of the KKT error, within these, for a superlinear rate. */
const CG_TOLERANCE = { least: 1e-4, most: 0.01 };
const CG_PATIENCE = 30;
/** With z below this share of μ/gap the model does not feel a bound, and the boundary rule cuts every step short. */
const LEAST_CENTRALITY = 0.1;
/** The preconditioner's shift is this share of the error over the radius, and is renewed once that has shrunk so much. */
const SHIFT = { share: 0.03, shrinking: 30, least: 1e-10, most: 1e10, withoutHessian: 0.01 };
/** For dependent rows. */
const DUAL_SHIFT = { first: 1e-10, growth: 100, last: 0.01 };
/** A normal step below this share of the whole leaves the rows' curvature as the only cause of a rejection. */
const SMALL_NORMAL = 0.1;

/**
 * A trust-region step on the barrier problem: a normal step towards feasibility, then a tangential one by projected
 * CG (Byrd, Hribar and Nocedal 1999). The region bounds x alone; the boundary rule looks after the rest.
 */
export class CgStep implements CgSubproblem {
  private readonly projection: CondensedSystem;
  private readonly normal: NormalStep;
  private readonly cg: ProjectedCg;
  private readonly direction: Direction;
  private readonly target: Float64Array;
  /** Σ, and the barrier function's gradient plus Aᵀλ. */
  private readonly sigma: Float64Array;
  private readonly gradient: Float64Array;
  private readonly work: Float64Array;
  private readonly zeros: Float64Array;
  private readonly multipliers: Float64Array;
  private readonly rows: Float64Array;
  private readonly wantsCorrection: ReturnType<typeof correctionRule>;
  private tangentialOnly = false;

  constructor(
    private readonly state: BarrierState,
    kkt: KktSystem,
    private readonly curvature: Curvature,
    private readonly merit: Merit,
    private readonly settings: Settings,
    private readonly record: StepRecord,
  ) {
    const { model } = state;
    this.projection = new CondensedSystem(model, kkt);
    this.normal = new NormalStep(state, this.projection);
    this.cg = new ProjectedCg(model.size);
    this.direction = model.createDirection();
    this.target = new Float64Array(model.index.length);
    this.sigma = new Float64Array(model.size);
    this.gradient = new Float64Array(model.size);
    this.work = new Float64Array(model.size);
    this.zeros = new Float64Array(model.size);
    this.multipliers = new Float64Array(model.problem.m);
    this.rows = new Float64Array(model.problem.m);
    this.wantsCorrection = correctionRule(model.problem, settings);
  }

  /** Shrinks the trust region until a step is accepted; false if none is. */
  take(): boolean {
    const { state, record, direction } = this;
    const { n } = state.model.problem;
    this.raiseSmallMultipliers();
    state.barrierHessian(this.sigma);

    state.addBarrierGradient(state.dual, this.target.fill(state.mu), this.gradient);
    let factorizedFor = Infinity;
    for (let rejections = 0; rejections < GIVE_UP.rejections; rejections++) {
      if (record.trustRadius < factorizedFor / SHIFT.shrinking) this.factorize((factorizedFor = record.trustRadius));
      this.computeStep();
      const size = headNorm(direction.w, n);
      const ratio = this.judge(rejections === 0);
      if (ratio >= RATIO.acceptable && this.accept(size, ratio)) return true;
      record.trustRadius = Math.min(size, record.trustRadius) / (ratio > -1 ? 2 : 4);
      if (!(record.trustRadius > GIVE_UP.radius) || interruption(this.projection.kkt.monitor, false) !== undefined)
        break;
    }
    record.trustRadius = this.settings.delta;
    return false;
  }

  multiply(v: Float64Array, out: Float64Array): void {
    const { sigma } = this;
    this.curvature.multiply(v, out);
    out.fill(0, this.state.model.problem.n);
    for (let j = 0; j < v.length; j++) out[j] += sigma[j] * v[j];
  }

  project(residual: Float64Array, out: Float64Array): void {
    const { multipliers } = this;
    const { model, current } = this.state;
    this.projection.solve(residual, this.zeros, out, multipliers);
    scale(out, -1);
    model.addTransposed(current.iterate.jacobian, multipliers, residual);
    addScaled(this.direction.lambda, 1, multipliers);
  }

  distanceToBoundary(step: Float64Array, direction: Float64Array): number {
    return reachWithin(step, direction, this.state.model.problem.n, this.record.trustRadius);
  }

  private raiseSmallMultipliers(): void {
    const { state } = this;
    const { z, gap } = state.current;
    for (let k = 0; k < state.model.boundCount; k++) z[k] = Math.max(z[k], (LEAST_CENTRALITY * state.mu) / gap[k]);
  }

  /** The preconditioner is Σ, the Hessian's diagonal if known, and the shift that a step of this radius implies. */
  private factorize(radius: number): void {
    const { state, projection } = this;
    const { diagonal, kkt } = projection;
    const { matrix } = this.curvature;
    const error = Math.max(state.dualError, state.primalError, state.mu);
    const shift = clamp((SHIFT.share * error) / radius, matrix ? SHIFT.least : SHIFT.withoutHessian, SHIFT.most);
    diagonal.set(this.sigma);
    for (let j = 0; j < state.model.problem.n; j++) {
      const last = matrix ? matrix.start[j + 1] - 1 : -1;
      const known = matrix && last >= matrix.start[j] && matrix.column[last] === j;
      diagonal[j] += shift + (known ? Math.abs(matrix.value[last]) : 0);
    }
    projection.assemble(state.current.iterate.jacobian);
    projection.restrain(state.current.iterate.lambda, state.trial.iterate.lambda);
    for (
      let dualShift = 0;
      kkt.factorize(0, dualShift) !== 'correct' && dualShift < DUAL_SHIFT.last && !isCutShort(kkt.monitor);
    ) {
      dualShift = Math.max(DUAL_SHIFT.first, DUAL_SHIFT.growth * dualShift);
    }
    this.normal.prepare();
  }

  private computeStep(): void {
    const { state, direction, cg } = this;
    const { n } = state.model.problem;
    this.normal.compute(NORMAL_SHARE * this.record.trustRadius, direction.w);
    const normalSize = headNorm(direction.w, n);
    direction.lambda.fill(0);
    const tolerance = clamp(Math.sqrt(state.error(0)), CG_TOLERANCE.least, CG_TOLERANCE.most);
    const limit = cgIterationLimit(this.settings.maxcgit, n);
    const exit = cg.solve(this, this.gradient, direction.w, tolerance, limit, this.projection.kkt.monitor, CG_PATIENCE);
    if (exit !== 'converged') this.project(cg.residual, this.work);
    this.tangentialOnly = normalSize <= SMALL_NORMAL * headNorm(direction.w, n);
    direction.complete(state.current, this.target);
    const length = direction.primalLength(state.boundaryFraction);
    if (length < 1) scale(direction.w, length);
  }

  /** The ratio of the actual to the predicted fall of the merit function. */
  private judge(first: boolean): number {
    const { state, merit, work, rows } = this;
    const step = this.direction.w;
    const { infeasibility, iterate } = state.current;
    this.multiply(step, work);
    const modelChange = state.slope(step) + dot(step, work) / 2;
    const gain = Math.max(0, infeasibility - this.normal.infeasibilityAfter(step));
    this.record.linearProgress = infeasibility > 0 ? gain / infeasibility : 1;
    const predicted = merit.penaltyFor(modelChange, gain) * gain - modelChange;
    const noise = merit.noise();
    const ratio = (): number => (merit.reduction() + noise) / (Math.max(predicted, 0) + noise);

    const trial = state.tryStep(step, 1);
    if (trial === 'undefined') return -Infinity;
    const plain = trial === 'defined' ? ratio() : -Infinity;
    if (plain >= RATIO.acceptable) return plain;
    if (trial === 'defined' && !this.wantsCorrection(state, first || this.tangentialOnly)) return plain;

    // The second-order correction undoes what the constraints' curvature added to the linearised residual.
    state.model.multiply(iterate.jacobian, step, rows);
    for (let i = 0; i < rows.length; i++) rows[i] = state.trial.residual[i] - state.current.residual[i] - rows[i];
    this.projection.solve(this.zeros, rows, work, this.multipliers);
    addScaled(work, 1, step);
    return state.staysInside(work) && state.tryStep(work, 1) === 'defined' ? Math.max(plain, ratio()) : plain;
  }

  private accept(size: number, ratio: number): boolean {
    const { state, direction, record } = this;
    const dualLength = direction.dualLength(state.boundaryFraction);
    if (!state.accept(direction, 1, dualLength)) return false;
    this.merit.learn(state.trial, state.current);
    record.kind = 'cg';
    record.norm = size;
    if (ratio >= RATIO.good)
      record.trustRadius = Math.max(record.trustRadius, (ratio >= RATIO.excellent ? 4 : 2) * size);
    else if (ratio < RATIO.poor && size > 0) record.trustRadius /= 2;

    return true;
  }
}
