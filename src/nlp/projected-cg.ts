import { interruption, type Monitor } from '../core/monitor.js';
import { addScaled, dot } from '../core/vector.js';

/** min gᵀd + ½dᵀHd over d = d₀ + null(A), inside a region. */
export interface CgSubproblem {
  /** out = H·v */
  multiply(v: Float64Array, out: Float64Array): void;
  /**
   * Solves [G, Aᵀ; A, 0]·(out, y) = (residual, 0) for a preconditioner G. It should also subtract Aᵀy from
   * `residual`, which keeps rounding errors small (Gould, Hribar and Nocedal 2001, section 6).
   */
  project(residual: Float64Array, out: Float64Array): void;
  /** The largest t for which step + t·direction is inside the region. */
  distanceToBoundary(step: Float64Array, direction: Float64Array): number;
}

/** Reading the clock costs as much as an iteration on a few variables, so small problems look less often. */
const ENTRIES_PER_POLL = 200;

export type CgExit = 'converged' | 'boundary' | 'negative curvature' | 'limit';

/** The largest t with ‖step + t·direction‖ ≤ radius, given ‖step‖², stepᵀdirection and ‖direction‖². */
export function distanceToSphere(stepSquare: number, cross: number, directionSquare: number, radius: number): number {
  const room = Math.max(0, radius * radius - stepSquare);
  const root = Math.sqrt(cross * cross + directionSquare * room);
  if (directionSquare === 0) return 0;
  return cross > 0 ? room / (cross + root) : (root - cross) / directionSquare;
}

/** The limit that `maxcgit` stands for, on a subproblem with this many variables. */
export function cgIterationLimit(maxcgit: number, variables: number): number {
  return maxcgit || Math.min(3 * variables + 10, 2000);
}

/** Projected, preconditioned conjugate gradients with Steihaug's exits. */
export class ProjectedCg {
  /** The model's gradient at the step, less whatever `project` removed. */
  readonly residual: Float64Array;
  private readonly projected: Float64Array;
  private readonly direction: Float64Array;
  private readonly image: Float64Array;

  constructor(size: number) {
    this.residual = new Float64Array(size);
    this.projected = new Float64Array(size);
    this.direction = new Float64Array(size);
    this.image = new Float64Array(size);
  }

  /** Improves `step`, which holds d₀, until the projected residual has shrunk by the factor `tolerance`.
   * The first `patience` iterations aim far lower, as the flattest directions are the last to show. */
  solve(
    subproblem: CgSubproblem,
    gradient: Float64Array,
    step: Float64Array,
    tolerance: number,
    maxIterations: number,
    monitor: Monitor,
    patience = 0,
  ): CgExit {
    const { residual, projected, direction, image } = this;
    subproblem.multiply(step, residual);
    addScaled(residual, 1, gradient);
    subproblem.project(residual, projected);
    let size = dot(residual, projected);
    const target = tolerance * tolerance * size;
    for (let j = 0; j < step.length; j++) direction[j] = -projected[j];
    const pollEvery = Math.ceil(ENTRIES_PER_POLL / step.length);

    for (let iteration = 0; size > (iteration < patience ? 1e-10 * target : target) && size > 0; iteration++) {
      if (iteration >= maxIterations) return 'limit';
      if ((iteration + 1) % pollEvery === 0 && interruption(monitor, false) !== undefined) return 'limit';
      monitor.counts.cgIterations++;
      subproblem.multiply(direction, image);
      const curvature = dot(direction, image);
      const reach = subproblem.distanceToBoundary(step, direction);
      const inside = curvature > 0 && size < reach * curvature;
      const length = inside ? size / curvature : reach;
      if (!Number.isFinite(length)) return 'limit';
      addScaled(step, length, direction);
      addScaled(residual, length, image);
      if (!inside) return curvature > 0 ? 'boundary' : 'negative curvature';

      subproblem.project(residual, projected);
      const nextSize = dot(residual, projected);
      const beta = nextSize / size;
      for (let j = 0; j < step.length; j++) direction[j] = beta * direction[j] - projected[j];
      size = nextSize;
    }
    return 'converged';
  }
}
