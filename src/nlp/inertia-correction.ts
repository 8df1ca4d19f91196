import { interruption } from '../core/monitor.js';
import { normInf } from '../core/vector.js';
import { raiseToBalancedDiagonal } from './curvature/sizes.js';
import type { KktSystem } from './kkt-system.js';

// The schedule of Wächter and Biegler (2006), Algorithm IC.
const FIRST_SHIFT = 1e-4;
const SMALLEST_SHIFT = 1e-20;
const LARGEST_SHIFT = 1e40;
/** After this many iterations in a row that needed a shift, the unshifted matrix is not tried first. */
const HABIT = 3;
/** After this many, the shift is weighted. */
const LONG_STREAK = 20;

/** Finds shifts δx and δc that give a KKT matrix the inertia of a strictly convex subproblem. */
export class InertiaCorrection {
  /** The shifts of the current factorisation. */
  primalShift = 0;
  dualShift = 0;
  /** How many iterations in a row have needed a shift. */
  nonconvexStreak = 0;

  private lastPrimalShift = 0;
  private singularStreak = 0;
  /** Each variable's largest curvature since the shifts became weighted. */
  private curvatures: Float64Array | undefined;

  constructor(private readonly kkt: KktSystem) {}

  reset(): void {
    this.kkt.shiftWeights = this.curvatures = undefined;
    this.primalShift = this.dualShift = this.lastPrimalShift = this.singularStreak = this.nonconvexStreak = 0;
  }

  /**
   * Factorises the assembled system, using δc = `regularization` if its rows are dependent and δx ≥ `leastShift`.
   * False if `maxRefactorizations` convexified matrices did not do, or time ran out.
   */
  factorize(regularization: number, maxRefactorizations = Infinity, leastShift = 0): boolean {
    const { kkt } = this;
    if (this.curvatures || this.nonconvexStreak >= LONG_STREAK) this.weighShifts();
    this.dualShift = kkt.isConvex || this.singularStreak >= HABIT ? regularization : 0;
    this.primalShift = leastShift;
    const skipUnshifted = this.nonconvexStreak >= HABIT && this.nonconvexStreak % HABIT !== 0;
    if (skipUnshifted) this.primalShift = Math.max(leastShift, this.nextShift(0));
    let inertia = kkt.factorize(this.primalShift, this.dualShift);
    if (inertia === 'singular' && this.dualShift === 0 && kkt.dualDiagonal.length > 0) {
      inertia = kkt.factorize(this.primalShift, (this.dualShift = regularization));
      if (inertia === 'correct') this.singularStreak++;
    } else if (this.dualShift === 0) this.singularStreak = 0;

    for (let attempt = 0; inertia !== 'correct'; attempt++) {
      const shift = this.nextShift(this.primalShift);
      if (attempt >= maxRefactorizations || shift > LARGEST_SHIFT || interruption(kkt.monitor, false) !== undefined) {
        return false;
      }
      // Still singular with both shifts in place: rounding swallows δc.
      if (inertia === 'singular' && attempt > 0)
        this.dualShift = Math.min(1e-4, Math.max(regularization, 10 * this.dualShift));
      inertia = kkt.factorize((this.primalShift = shift), this.dualShift);
    }
    const convexified = this.primalShift > leastShift;
    this.nonconvexStreak = convexified ? this.nonconvexStreak + 1 : 0;
    if (convexified) this.lastPrimalShift = this.primalShift;
    return true;
  }

  /**
   * One shift for all suits the most curved variable and freezes the flat ones. So once it has been needed for long,
   * each variable is shifted in proportion to its own curvature, as in Marquardt's method. Mixed derivatives count,
   * or a bilinear term in a flat variable would need a shift that freezes all the others.
   */
  private weighShifts(): void {
    const { kkt } = this;
    const n = kkt.primalDiagonal.length;
    const curvatures = (this.curvatures ??= new Float64Array(n));
    const weights = (kkt.shiftWeights ??= new Float64Array(n));
    if (kkt.curvature?.matrix) raiseToBalancedDiagonal(kkt.curvature.matrix, curvatures);
    const largest = normInf(curvatures);
    for (let j = 0; j < n; j++) weights[j] = curvatures[j] > 0 ? Math.max(curvatures[j] / largest, 1e-14) : 1;
  }

  private nextShift(failed: number): number {
    if (this.lastPrimalShift === 0) return Math.max(FIRST_SHIFT, 100 * failed);
    return Math.max(SMALLEST_SHIFT, this.lastPrimalShift / 3, 8 * failed);
  }
}
