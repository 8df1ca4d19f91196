import { createMonitor, type Monitor } from '../../core/monitor.js';
import type { Problem } from '../../core/problem.js';
import { isConvexConic, type Settings } from '../../options/settings.js';
import { createCurvature } from '../curvature/create.js';
import type { Curvature } from '../curvature/curvature.js';
import { KktSystem } from '../kkt-system.js';

/** What the phases of one solver share, so that each matrix is analysed once. */
export class Machinery {
  readonly curvature: Curvature;
  /** The matrix with the Hessian; Interior/CG has none. */
  readonly newtonMatrix: KktSystem | undefined;
  private projection: KktSystem | undefined;
  monitor = createMonitor();

  constructor(
    private readonly problem: Problem,
    settings: Settings,
    algorithm: 'direct' | 'cg',
  ) {
    this.curvature = createCurvature(problem, settings);
    this.newtonMatrix =
      algorithm === 'direct' ? new KktSystem(problem, this.curvature, isConvexConic(problem, settings)) : undefined;
  }

  reportTo(monitor: Monitor): void {
    this.monitor = monitor;
    for (const matrix of [this.newtonMatrix, this.projection]) if (matrix) matrix.monitor = monitor;
  }

  /** The matrix with a diagonal in the Hessian's place. Most direct solves never need it. */
  projectionMatrix(): KktSystem {
    this.projection ??= new KktSystem(this.problem);
    this.projection.monitor = this.monitor;
    return this.projection;
  }
}
