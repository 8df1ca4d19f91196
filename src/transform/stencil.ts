import type { Problem } from '../core/problem.js';
import { clamp } from '../core/vector.js';

export interface DifferenceRule {
  /** Second-order differences, from two evaluations for each step rather than one. */
  readonly central: boolean;
  /** Never evaluate outside the variables' bounds. A fixed variable then has no derivatives. */
  readonly honorBounds: boolean;
}

/** The share of a variable's size that balances truncation against rounding (Nocedal and Wright 2006, §8.1). */
export function usualShare({ central }: Pick<DifferenceRule, 'central'>): number {
  return central ? Math.cbrt(Number.EPSILON) : Math.sqrt(Number.EPSILON);
}

/**
 * The two values at which each variable is probed. Central differences use both. Forward differences use `near`,
 * and `far`, on the other side, only where that is undefined. A probe that equals x is no probe.
 */
export class Stencil {
  readonly near: Float64Array;
  readonly far: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly rule: DifferenceRule,
  ) {
    this.near = new Float64Array(problem.n);
    this.far = new Float64Array(problem.n);
  }

  place(x: Float64Array, j: number, step: number): void {
    const { central, honorBounds } = this.rule;
    const lower = Math.min(this.problem.lower[j], x[j]);
    const upper = Math.max(this.problem.upper[j], x[j]);
    const above = upper - x[j];
    const below = x[j] - lower;
    let near = above >= step || above >= below ? step : -step;
    let far = -near;
    if (honorBounds && central && Math.min(above, below) < step) {
      far = (above >= below ? 1 : -1) * Math.min(2 * step, Math.max(above, below));
      near = far / 2;
    }
    this.near[j] = honorBounds ? clamp(x[j] + near, lower, upper) : x[j] + near;
    this.far[j] = honorBounds ? clamp(x[j] + far, lower, upper) : x[j] + far;
  }
}

/** The derivative from the slopes of two chords with these steps: the parabola's, or the one slope that is defined. */
export function fromSlopes(nearSlope: number, farSlope: number, nearStep: number, farStep: number): number {
  if (!Number.isFinite(nearSlope)) return farSlope;
  if (!Number.isFinite(farSlope) || nearStep === farStep) return nearSlope;
  return (farStep * nearSlope - nearStep * farSlope) / (farStep - nearStep);
}
