import { clamp } from '../../core/vector.js';
import { COLUMN_ROUNDING, SparseQr } from '../../linalg/qr/sparse-qr.js';
import type { Box } from './field.js';
import type { Linearization } from './linearization.js';

/** The steps of a linearisation within the bounds. */
export class Steps {
  readonly qr: SparseQr;
  readonly step: Float64Array;
  /** Those that the last Gauss-Newton step left on their bounds. */
  readonly held: Uint8Array;
  /** The gradient after that step, less what the Jacobian's errors explain. It is a held parameter's multiplier. */
  readonly force: Float64Array;
  /** Whether a bound has shortened the step. */
  isCut = false;
  private readonly tolerances: Float64Array;

  constructor(
    private readonly at: Linearization,
    private readonly box: Box,
  ) {
    const n = at.x.length;
    this.qr = new SparseQr(at.matrix);
    [this.step, this.force, this.tolerances] = [n, n, n].map((size) => new Float64Array(size));
    this.held = new Uint8Array(n);
  }

  /** Sets the Gauss-Newton step, which may cross the bounds that x is not on, and returns the fall that it promises. */
  gaussNewton(): number {
    const { at, held, force } = this;
    const { lower, upper } = this.box;
    const isPressed = (partial: number, j: number): boolean => at.x[j] === (partial > 0 ? lower[j] : upper[j]);
    for (let j = 0; j < held.length; j++) held[j] = Number(isPressed(at.gradient[j], j));
    // Where parameters are correlated, the sign of a multiplier shows only once the others have moved.
    for (let isFirst = true; ; isFirst = false) {
      for (let j = 0; j < held.length; j++) this.tolerances[j] = held[j] ? Infinity : at.tolerances[j];
      this.solve();
      const fall = at.matrix.fall(this.step, force);
      let isReleased = false;
      for (let j = 0; j < held.length; j++) {
        held[j] = Number(this.tolerances[j] === Infinity);
        const doubt = at.tolerances[j] * at.residualNorm;
        force[j] = held[j] || this.qr.isDependent(j) ? force[j] - clamp(force[j], -doubt, doubt) : 0;
        if (!isFirst || !held[j] || force[j] === 0 || isPressed(force[j], j)) continue;
        held[j] = 0;
        isReleased = true;
      }
      if (!isReleased) return fall;
    }
  }

  /** Sets the step of least ‖J·d + r‖² + ‖damping·d‖² in those that are not held. */
  damped(damping: Float64Array): void {
    const { at, held, tolerances } = this;
    for (let j = 0; j < held.length; j++)
      tolerances[j] = held[j] ? Infinity : damping[j] > 0 ? COLUMN_ROUNDING * at.columnNorms[j] : at.tolerances[j];
    this.solve(damping);
  }

  /** Brings the step within the bounds, and returns the fall that the model predicts for it. */
  shorten(): number {
    const { step } = this;
    const { matrix } = this.at;
    let reach = 1;
    for (let j = 0; j < step.length; j++) if (step[j] !== 0) reach = Math.min(reach, this.room(step[j], j) / step[j]);
    this.isCut = reach < 1;
    if (!this.isCut) return matrix.fall(step);
    // The better of the step as far as the first bound, and the step with each parameter stopped at its own.
    const whole = step.slice();
    const cut = (share: number): number => {
      whole.forEach((move, j) => {
        const room = this.room(move, j);
        step[j] = share * Math.abs(move) < Math.abs(room) ? share * move : room;
      });
      return matrix.fall(step);
    };
    const shortened = reach * (1 + 4 * Number.EPSILON);
    return cut(cut(1) >= cut(shortened) ? 1 : shortened);
  }

  /** out = x + step, exactly on the bounds that it reaches. */
  arrive(step: Float64Array, out: Float64Array): void {
    const { x } = this.at;
    const { lower, upper } = this.box;
    for (let j = 0; j < step.length; j++) {
      const bound = step[j] < 0 ? lower[j] : upper[j];
      out[j] = step[j] === bound - x[j] ? bound : clamp(x[j] + step[j], lower[j], upper[j]);
    }
  }

  private room(move: number, j: number): number {
    return (move < 0 ? this.box.lower[j] : this.box.upper[j]) - this.at.x[j];
  }

  /** Holds each parameter that the step would take across the bound that it is on. */
  private solve(damping?: Float64Array): void {
    const { qr, step, tolerances } = this;
    for (let isBlocked = true; isBlocked;) {
      qr.factorize(this.at.columnNorms, tolerances, damping);
      qr.solve(step);
      isBlocked = false;
      for (let j = 0; j < step.length; j++) {
        if (step[j] === 0 || this.room(step[j], j) !== 0) continue;
        tolerances[j] = Infinity;
        isBlocked = true;
      }
    }
  }
}
