import { createMonitor, type Monitor } from '../../core/monitor.js';
import { addTransposed, multiply } from '../../core/sparse.js';
import { addScaled, clamp, scale } from '../../core/vector.js';
import { InertiaCorrection } from '../inertia-correction.js';
import { KktSystem } from '../kkt-system.js';
import type { PenaltyModel } from './model.js';
import { isHeld, Side, WorkingSet } from './working-set.js';
import { cgIterationLimit, distanceToSphere, ProjectedCg, type CgExit, type CgSubproblem } from '../projected-cg.js';

const REGULARIZATION = 1e-10;
/** The share of the radius that the step to the working set may take. */
const NORMAL_SHARE = 0.8;
/** Once plain CG needs more iterations than this, a factorised Hessian is the cheaper preconditioner. */
const PLAIN_ITERATIONS = 30;
/** CG's relative tolerances. */
const TIGHT = 1e-8;
const LOOSE = 1e-4;

/** A factorised matrix [G, Aᵀ; A, 0] of the working set. */
class Projector {
  readonly kkt: KktSystem;
  readonly inertia: InertiaCorrection;

  constructor(model: PenaltyModel, withHessian: boolean) {
    this.kkt = new KktSystem(model.problem, withHessian ? model.curvature : undefined);
    this.inertia = new InertiaCorrection(this.kkt);
  }

  factorize(set: WorkingSet, jacobian: Float64Array, monitor: Monitor): boolean {
    this.kkt.monitor = monitor;
    set.mask(this.kkt.masked);
    this.kkt.assemble(jacobian);
    return this.inertia.factorize(REGULARIZATION);
  }
}

/** Minimises the quadratic model on the working set, inside the ellipsoid ‖d/unit‖ ≤ radius, by projected CG. */
export class EqualityQp implements CgSubproblem {
  readonly set: WorkingSet;
  /** Whether the last `factorize` left something to solve with. */
  isFactorized = false;
  private readonly plain: Projector;
  private curved: Projector | undefined;
  private preconditioner: Projector;
  private illConditioned = false;
  private radius = 1;
  private monitor = createMonitor();
  private readonly cg: ProjectedCg;
  private readonly gradient: Float64Array;
  private readonly rowWork: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solution: Float64Array;
  private readonly primal: Float64Array;
  private readonly dual: Float64Array;

  constructor(
    private readonly model: PenaltyModel,
    private readonly maxcgit: number,
  ) {
    const { n, m } = model.problem;
    this.set = new WorkingSet(model.problem);
    this.preconditioner = this.plain = new Projector(model, false);
    this.cg = new ProjectedCg(n);
    this.gradient = new Float64Array(n);
    this.rowWork = new Float64Array(m);
    this.rhs = new Float64Array(n + m);
    this.solution = new Float64Array(n + m);
    this.primal = this.solution.subarray(0, n);
    this.dual = this.solution.subarray(n);
  }

  begin(monitor: Monitor): void {
    this.monitor = monitor;
    this.illConditioned = false;
    this.plain.inertia.reset();
    this.curved?.inertia.reset();
  }

  /** Call when the working set or the iterate has changed. */
  factorize(): boolean {
    const { plain } = this;
    const { unit } = this.model;
    for (let j = 0; j < unit.length; j++) plain.kkt.primalDiagonal[j] = 1 / (unit[j] * unit[j]);
    return (this.isFactorized = plain.factorize(this.set, this.model.iterate.jacobian, this.monitor));
  }

  /**
   * Least-squares multipliers of the working set, cut to their signs and to ±ν, which violated rows get. Where rows
   * are dependent they stay near `hint`. True if no row is violated and no multiplier had to be cut.
   */
  estimateMultipliers(hint: Float64Array, lambda: Float64Array): boolean {
    const { gradient } = this;
    const { rows, variables } = this.set;
    const { penalty, iterate, problem } = this.model;
    for (let i = 0; i < rows.length; i++) lambda[i] = isHeld(rows[i]) ? hint[i] : Math.sign(rows[i]) * penalty;
    iterate.lagrangianGradient(gradient, 1, lambda);
    this.solveFor(this.plain, gradient);
    let uncut = true;
    for (let i = 0; i < rows.length; i++) {
      const estimate = lambda[i] - this.dual[i];
      const wrongSign = problem.rowLower[i] < problem.rowUpper[i] && estimate * rows[i] < 0;
      lambda[i] = wrongSign ? 0 : clamp(estimate, -penalty, penalty);
      uncut &&= !wrongSign && Math.abs(estimate) < penalty;
    }
    iterate.lagrangianGradient(gradient, 1, lambda);
    for (let j = 0; j < variables.length && uncut; j++) {
      uncut = problem.lower[j] === problem.upper[j] || variables[j] * gradient[j] <= 0;
    }
    return uncut;
  }

  /** Writes the step; true if it ended inside the region, on the working set. */
  solve(radius: number, d: Float64Array): boolean {
    const { model, gradient, rowWork, set } = this;
    const { iterate, penalty } = model;
    this.radius = radius;
    const reached = this.normalStep(radius, d);
    for (let i = 0; i < rowWork.length; i++) {
      rowWork[i] = isHeld(set.rows[i]) ? iterate.lambda[i] : Math.sign(set.rows[i]) * penalty;
    }
    iterate.lagrangianGradient(gradient, 1, rowWork);
    const exit = this.tangentialStep(d);
    // CG drifts off the rows, most of all where they are dependent and the projections regularised.
    if (reached && rowWork.length > 0) this.meetRows(d);
    return reached && exit === 'converged';
  }

  /** out = d + the shortest step that cancels the error of the held rows. */
  correct(d: Float64Array, error: Float64Array, out: Float64Array): void {
    const { rhs } = this;
    rhs.fill(0);
    for (let i = 0; i < error.length; i++) rhs[d.length + i] = -error[i];
    this.plain.kkt.solve(rhs, this.solution);
    out.set(d);
    addScaled(out, 1, this.primal);
  }

  length(d: Float64Array): number {
    return Math.sqrt(this.product(d, d));
  }

  multiply(v: Float64Array, out: Float64Array): void {
    this.model.curvature.multiply(v, out);
  }

  project(residual: Float64Array, out: Float64Array): void {
    const { iterate, problem } = this.model;
    this.solveFor(this.preconditioner, residual);
    out.set(this.primal);
    scale(this.dual, -1);
    addTransposed(problem.jacobianPattern, iterate.jacobian, this.dual, residual);
  }

  distanceToBoundary(step: Float64Array, direction: Float64Array): number {
    const cross = this.product(step, direction);
    return distanceToSphere(this.product(step, step), cross, this.product(direction, direction), this.radius);
  }

  /** Continues from the normal step in d. */
  private tangentialStep(d: Float64Array): CgExit {
    const { cg, gradient, model, monitor } = this;
    const limit = cgIterationLimit(this.maxcgit, d.length);
    const fewIterations = Math.min(limit, PLAIN_ITERATIONS);
    this.preconditioner = this.plain;
    if (!model.curvature.matrix) return cg.solve(this, gradient, d, LOOSE, limit, monitor);
    if (!this.illConditioned) {
      const exit = cg.solve(this, gradient, d, TIGHT, fewIterations, monitor);
      if (exit !== 'limit' || fewIterations === this.maxcgit) return exit;
      this.illConditioned = true;
      this.normalStep(this.radius, d);
    }
    this.curved ??= new Projector(model, true);
    if (this.curved.factorize(this.set, model.iterate.jacobian, monitor)) this.preconditioner = this.curved;
    return cg.solve(this, gradient, d, LOOSE, fewIterations, monitor);
  }

  /** The shortest step to the working set; false if the region cut it short. */
  normalStep(radius: number, d: Float64Array): boolean {
    const { set } = this;
    const { problem, iterate } = this.model;
    for (let j = 0; j < d.length; j++) {
      const side = set.variables[j];
      d[j] = side === Side.Free ? 0 : (side < 0 ? problem.lower[j] : problem.upper[j]) - iterate.x[j];
    }
    this.meetRows(d);
    const share = (NORMAL_SHARE * radius) / this.length(d);
    if (share < 1) scale(d, share);
    return share >= 1;
  }

  /** Adds to d the shortest step that meets the held rows. */
  private meetRows(d: Float64Array): void {
    const { set, rowWork } = this;
    const { problem, iterate } = this.model;
    multiply(problem.jacobianPattern, iterate.jacobian, d, rowWork);
    for (let i = 0; i < rowWork.length; i++) {
      rowWork[i] = isHeld(set.rows[i]) ? rowWork[i] + (iterate.constraints[i] - set.target(i)) : 0;
    }
    this.correct(d, rowWork, d);
  }

  private solveFor({ kkt }: Projector, vector: Float64Array): void {
    this.rhs.fill(0, vector.length).set(vector);
    kkt.solve(this.rhs, this.solution);
  }

  private product(a: Float64Array, b: Float64Array): number {
    const weight = this.plain.kkt.primalDiagonal;
    let sum = 0;
    for (let j = 0; j < a.length; j++) sum += a[j] * b[j] * weight[j];
    return sum;
  }
}
