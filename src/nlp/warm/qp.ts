import type { Monitor } from '../../core/monitor.js';
import { spaceOf, type Problem } from '../../core/problem.js';
import { bind } from '../../wasm/loops.js';
import { raiseToLargestEntries } from '../curvature/sizes.js';
import type { Iterate } from '../iterate.js';
import { Tableau } from './tableau.js';

/** In units: the violation that adds a constraint, and the multiplier below which one is released. */
const WRONG = { violation: 1e-11, multiplier: 1e-12 };
/** After so many block pivots that leave no fewer wrong guesses, single ones follow, which cannot cycle (Júdice and Pires 1994). */
const PATIENCE = 3;
const MOST_PIVOTS = 60;
/** Factors that will not last are renewed, rather than given more new columns than this at once. */
const MOST_NEW_COLUMNS = 5;
/** For dependent rows. It weighs the change of the multipliers, so it does not bias a converged solution. */
const REGULARIZATION = 1e-10;

const enum Need {
  Nothing,
  Column,
  Factors,
  Mercy,
}

/**
 * The QP of a Newton step, by the primal-dual active-set method (Hintermüller, Ito and Kunisch 2002): solve with the guessed
 * constraints as equations, then correct every wrong guess at once. Its matrices are those of the last `refresh`.
 */
export class WarmQp {
  readonly tableau: Tableau;
  /** For each variable and row: −1 on its lower bound, 1 on its upper, or 0. */
  readonly side: Int8Array;
  /** ∇f + Jᵀλ, which the caller sets. */
  readonly reducedGradient: Float64Array;
  /** The Hessian's entries, which the caller sets before `refresh`. */
  readonly hessian: Float64Array;
  /** Of the Hessian that was factorised: each variable's largest entry. */
  readonly curvatures: Float64Array;
  hasFactors = false;

  /** Whether the last `refresh` found the matrices unchanged, as those of a QP are. */
  private isConstant = false;
  private dualShift = 0;
  private pivots = 0;
  private fewestWrong = 0;
  private patience = 0;
  private readonly calls: Record<'takeMatrices', () => boolean> &
    Record<'rebase' | 'begin', () => void> &
    Record<'first' | 'next', () => Need>;

  constructor(
    private readonly problem: Problem,
    private readonly at: Iterate,
  ) {
    const space = spaceOf(problem);
    this.tableau = new Tableau(problem);
    this.side = space.signs(problem.n + problem.m);
    this.reducedGradient = space.reals(problem.n);
    this.hessian = space.reals(this.tableau.hessian.value.length);
    this.curvatures = space.reals(problem.n);
    this.calls = {
      takeMatrices: bind(space, () => this.takeMatrices()),
      rebase: bind(space, () => this.rebase()),
      begin: bind(space, () => this.begin()),
      first: bind(space, () => this.pivotAfter(true)),
      next: bind(space, () => this.pivotAfter(false)),
    };
  }

  set monitor(monitor: Monitor) {
    this.tableau.kkt.monitor = monitor;
  }

  /** Takes the Hessian and the Jacobian at the iterate. Returns whether that has changed them. */
  refresh(): boolean {
    this.isConstant = !this.calls.takeMatrices() && this.hasFactors;
    this.hasFactors = this.isConstant;
    return !this.isConstant;
  }

  /** Leaves (d, δλ) in the tableau's y. False unless it has found a strict minimum. */
  solve(): boolean {
    const { calls } = this;
    const { kkt, vector } = this.tableau;
    this.pivots = 0;
    for (let need = Need.Factors, isStale = !this.hasFactors; need !== Need.Nothing; isStale = true) {
      if (need === Need.Mercy) return false;
      if (need === Need.Factors) {
        if (isStale && !this.factorize()) return false;
        calls.begin();
      }
      kkt.solve(vector, vector, false);
      need = need === Need.Factors ? calls.first() : calls.next();
    }
    return true;
  }

  /** A barrier method stops with slack × multiplier ≈ μ, so the larger of the two tells which one is really zero. */
  guessWorkingSet(): void {
    const { n, m, lower, upper, rowLower, rowUpper } = this.problem;
    const { x, z, constraints, lambda } = this.at;
    for (let j = 0; j < n; j++) this.side[j] = sideOf(z[j], x[j], lower[j], upper[j]);
    for (let i = 0; i < m; i++) this.side[n + i] = sideOf(lambda[i], constraints[i], rowLower[i], rowUpper[i]);
  }

  private factorize(): boolean {
    const { kkt } = this.tableau;
    this.dualShift = 0;
    this.calls.rebase();
    let inertia = kkt.factorizeWritten();
    if (inertia === 'singular') {
      this.dualShift = REGULARIZATION;
      this.calls.rebase();
      inertia = kkt.factorizeWritten();
    }
    return (this.hasFactors = inertia === 'correct');
  }

  /** @compiled if bound() */
  private takeMatrices(): boolean {
    const { tableau } = this;
    const isNew = differ(this.hessian, tableau.hessian.value) || differ(this.at.jacobian, tableau.jacobian);
    if (!isNew) return false;
    tableau.hessian.value.set(this.hessian);
    tableau.jacobian.set(this.at.jacobian);
    this.curvatures.fill(0);
    raiseToLargestEntries(tableau.hessian, this.curvatures);
    return true;
  }

  /** @compiled if bound() */
  private rebase(): void {
    this.impose();
    this.tableau.rebase(this.dualShift);
  }

  /** @compiled if bound() */
  private begin(): void {
    this.impose();
    this.tableau.loadFirst();
  }

  /** Takes in the solution that was asked for, and pivots until another is needed. @compiled if bound() */
  private pivotAfter(isFirst: boolean): Need {
    const { tableau } = this;
    if (isFirst) tableau.storeFirst();
    else tableau.storeColumn();
    for (;;) {
      if (!tableau.listChanges() || (tableau.missing > MOST_NEW_COLUMNS && !this.isConstant)) return Need.Factors;
      if (tableau.missing > 0) break;
      if (!tableau.combine()) return Need.Factors;
      if (!this.pivot()) return Need.Nothing;
      if (this.pivots > MOST_PIVOTS) return Need.Mercy;
      this.impose();
    }
    tableau.loadColumn();
    return Need.Column;
  }

  /** Tells the tableau what the working set asks of each variable and row. */
  private impose(): void {
    const { n, m, lower, upper, rowLower, rowUpper } = this.problem;
    const { side, reducedGradient } = this;
    const { x, constraints, lambda } = this.at;
    const { held, given } = this.tableau;
    for (let j = 0; j < n; j++) {
      held[j] = side[j] === 0 ? 0 : 1;
      given[j] = side[j] === 0 ? -reducedGradient[j] : (side[j] < 0 ? lower[j] : upper[j]) - x[j];
    }
    for (let i = 0, k = n; i < m; i++, k++) {
      held[k] = side[k] === 0 ? 1 : 0;
      given[k] = side[k] === 0 ? -lambda[i] : (side[k] < 0 ? rowLower[i] : rowUpper[i]) - constraints[i];
    }
  }

  /** Corrects the wrong guesses, or only the last of them. False if there are none. */
  private pivot(): boolean {
    const { side } = this;
    let wrong = 0;
    let last = 0;
    for (let k = 0; k < side.length; k++) {
      if (this.rightSide(k) === side[k]) continue;
      wrong++;
      last = k;
    }
    if (wrong === 0) return false;
    if (this.pivots++ === 0 || wrong < this.fewestWrong) {
      this.fewestWrong = wrong;
      this.patience = PATIENCE;
    }
    for (let k = this.patience-- > 0 ? 0 : last; k <= last; k++) side[k] = this.rightSide(k);
    return true;
  }

  private rightSide(k: number): number {
    const { n, lower, upper, rowLower, rowUpper } = this.problem;
    const { at, side } = this;
    const { y, f } = this.tableau;
    if (k < n) return sideAfter(side[k], -this.reducedGradient[k] - f[k], at.x[k] + y[k], lower[k], upper[k]);
    const i = k - n;
    return sideAfter(side[k], at.lambda[i] + y[k], at.constraints[i] + f[k], rowLower[i], rowUpper[i]);
  }
}

function sideOf(multiplier: number, value: number, lower: number, upper: number): number {
  if (lower === upper || -multiplier > Math.max(0, value - lower)) return -1;
  return multiplier > Math.max(0, upper - value) ? 1 : 0;
}

/** A constraint without a price is released, so that the curvature along it is looked at too. */
function sideAfter(side: number, multiplier: number, value: number, lower: number, upper: number): number {
  if (side !== 0) return lower === upper || side * multiplier > WRONG.multiplier ? side : 0;
  return value < lower - WRONG.violation ? -1 : value > upper + WRONG.violation ? 1 : 0;
}

function differ(a: Float64Array, b: Float64Array): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return true;
  return false;
}
