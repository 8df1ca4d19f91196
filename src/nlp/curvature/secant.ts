import type { Problem } from '../../core/problem.js';
import { dot } from '../../core/vector.js';
import { Iterate } from '../iterate.js';

/** The curvature assumed along a variable that has shown none. */
export const FLAT = 1e-8;

/** The pair s = x⁺ − x, y = ∇L(x⁺, λ⁺) − ∇L(x, λ⁺) that quasi-Newton methods learn from. */
export class Secant {
  readonly s: Float64Array;
  readonly y: Float64Array;
  /** 1 once a variable's gradient entry has changed. The others enter linearly so far, and are left out of s. */
  readonly curved: Uint8Array;
  private readonly previous: Iterate;
  private readonly previousGradient: Float64Array;
  private hasPrevious = false;

  constructor(problem: Problem) {
    this.s = new Float64Array(problem.n);
    this.y = new Float64Array(problem.n);
    this.curved = new Uint8Array(problem.n);
    this.previous = new Iterate(problem);
    this.previousGradient = new Float64Array(problem.n);
  }

  reset(): void {
    this.hasPrevious = false;
    this.curved.fill(0);
  }

  /** Moves to the iterate; false if that gives no pair. */
  advance(iterate: Iterate, weight: number): boolean {
    const { s, y, curved, previous, previousGradient } = this;
    const { lower, upper } = iterate.problem;
    let moved = false;
    if (this.hasPrevious) {
      iterate.lagrangianGradient(y, weight);
      previous.lagrangianGradient(previousGradient, weight, iterate.lambda);
      for (let j = 0; j < s.length; j++) {
        y[j] = lower[j] === upper[j] ? 0 : y[j] - previousGradient[j];
        if (y[j] !== 0) curved[j] = 1;
        moved ||= iterate.x[j] !== previous.x[j];
        s[j] = curved[j] ? iterate.x[j] - previous.x[j] : 0;
      }
    }
    previous.copyFrom(iterate);
    this.hasPrevious = true;
    return moved;
  }

  /** Powell's damping: blends y with B·s until sᵀy ≥ 0.2·sᵀBs, which keeps BFGS positive definite. Returns sᵀy. */
  damp(bs: Float64Array, sBs: number): number {
    const { s, y } = this;
    const sy = dot(s, y);
    if (sy >= 0.2 * sBs) return sy;
    const theta = (0.8 * sBs) / (sBs - sy);
    for (let j = 0; j < y.length; j++) y[j] = theta * y[j] + (1 - theta) * bs[j];
    return 0.2 * sBs;
  }
}
