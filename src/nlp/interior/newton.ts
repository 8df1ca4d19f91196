import { randomAt } from '../../core/random.js';
import { addScaled } from '../../core/vector.js';
import { InertiaCorrection } from '../inertia-correction.js';
import { LEAST_DUAL_SHIFT, type KktSystem } from '../kkt-system.js';
import { CondensedSystem } from './condensed-system.js';
import { ConeEquations } from './cone-steps.js';
import type { Direction } from '../predictor-corrector.js';
import type { BarrierState } from './state.js';

/** A solve whose relative residual stays above this calls for stricter pivoting. */
const ACCURATE = 1e-7;
/** δc = factor·μ^power, for dependent rows (Wächter and Biegler 2006, Algorithm IC). */
const DUAL_SHIFT = { factor: 1e-8, power: 0.25 };
/** Each time that so many more steps in a row were convexified, the gradient is disturbed by this share of its mean entry. */
const STIR = { steps: 40, share: 0.01 };

/** The primal-dual equations at the current point: one factorisation, then any number of directions. */
export class NewtonSystem {
  /** What each gap·z should become. */
  readonly target: Float64Array;
  readonly inertia: InertiaCorrection;
  readonly system: CondensedSystem;
  private readonly cones: ConeEquations | undefined;
  private readonly rhs: Float64Array;

  constructor(
    private readonly state: BarrierState,
    kkt: KktSystem,
  ) {
    this.target = state.model.perBound();
    this.inertia = new InertiaCorrection(kkt);
    this.system = new CondensedSystem(state.model, kkt);
    this.cones = kkt.coneBlocks && new ConeEquations(state.model, kkt.coneBlocks, this.system.coneSolution);
    this.rhs = state.model.space.reals(state.model.size);
  }

  createDirection(): Direction {
    return (this.cones ?? this.state.model).createDirection();
  }

  /** False if that many refactorisations did not make the matrix convex. */
  factorize(maxRefactorizations: number, leastShift = 0): boolean {
    const { state, system } = this;
    state.barrierHessian(system.diagonal);
    this.cones?.scaleAt(state.current.cones!);

    system.assemble(state.current.iterate.jacobian);
    system.restrain(state.current.iterate.lambda, state.trial.iterate.lambda);
    return this.inertia.factorize(this.regularization(), maxRefactorizations, leastShift);
  }

  /** The direction to the point of the central path for this μ. */
  solveFor(mu: number, out: Direction, refine = true): void {
    this.target.fill(mu, 0, this.state.model.boundCount);
    this.cones?.aim(mu);
    this.solve(this.state.current.residual, out, refine);
  }

  /** The direction to the current targets that removes `residual` from the linearised equations. */
  solve(residual: Float64Array, out: Direction, refine = true): void {
    const { state, system, rhs, inertia } = this;
    state.addBarrierGradient(state.dual, this.target, rhs);
    if (this.cones) addScaled(rhs, -1, this.cones.target);
    if (inertia.nonconvexStreak > 0 && inertia.nonconvexStreak % STIR.steps === 0) this.stir();
    while (!(system.solve(rhs, residual, out.w, out.lambda, refine) <= ACCURATE) && system.kkt.tighten()) {
      inertia.factorize(this.regularization(), Infinity, inertia.primalShift);
    }
    out.complete(state.current, this.target);
  }

  /** What the regularisations leave of a row's residual after a step that changes its multiplier by this much. */
  leftOver(row: number, multiplierChange: number): number {
    return (this.inertia.dualShift + this.system.restraint[row]) * multiplierChange;
  }

  /**
   * In a symmetric model the derivative along a direction of negative curvature can be exactly 0 (the hard case of Moré and
   * Sorensen 1983). The shift then keeps the steps short for ever. Once there is a trace of that direction, they amplify it.
   */
  private stir(): void {
    const { model, meanDualError } = this.state;
    for (let j = 0; j < model.problem.n; j++) this.rhs[j] += STIR.share * meanDualError * (2 * randomAt(1, j + 1) - 1);
  }

  private regularization(): number {
    if (this.system.kkt.isConvex) return LEAST_DUAL_SHIFT;
    return DUAL_SHIFT.factor * this.state.mu ** DUAL_SHIFT.power;
  }
}
