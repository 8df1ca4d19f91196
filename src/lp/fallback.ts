import type { Monitor } from '../core/monitor.js';
import type { Point } from '../core/problem.js';
import { scale } from '../core/vector.js';
import { isHighsLoaded } from './highs.js';
import { withCostTimes, type LinearProgram, type LpStatus } from './linear-model.js';
import { costFactor } from './scale-factors.js';
import { BasisStatus, Simplex } from './simplex.js';

export interface SecondOpinion {
  readonly status: LpStatus;
  readonly objective: number;
  readonly point?: Point;
  /** As `DualSimplex.setStatuses` takes them. */
  readonly statuses?: Uint8Array;
}

/** Solves from a cold start a program that `DualSimplex` could not finish. */
export function solveByHighs(program: LinearProgram, monitor: Monitor): SecondOpinion {
  if (!isHighsLoaded()) return { status: 'failed', objective: NaN };
  const factor = costFactor(program.cost);
  const lp = new Simplex(withCostTimes(program, factor), { small_matrix_value: 1e-12 });
  try {
    const status = lp.solve(monitor, { interruptible: true });
    monitor.counts.iterations += lp.iterations;
    const [point, basis] = [lp.point(), lp.basis()];
    if (point) for (const multipliers of [point.lambda, point.z]) scale(multipliers, 1 / factor);
    // A row's logical is minus its value.
    const mirrored = (side: number): number => (side === BasisStatus.Zero ? side : BasisStatus.Upper - side);
    const statuses = basis && Uint8Array.from([...basis.colStatus, ...basis.rowStatus.map(mirrored)]);
    return { status, objective: lp.objective / factor, point, statuses };
  } finally {
    lp.dispose();
  }
}
