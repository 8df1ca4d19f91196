import type { Monitor } from '../core/monitor.js';
import { conditioned } from './conditioning.js';
import { isHighsLoaded } from './highs.js';
import { withCostTimes, type LinearProgram, type LpStatus } from './linear-model.js';
import { costFactor } from './scale-factors.js';
import { BasisStatus, Simplex } from './simplex.js';

/** What HiGHS says of an LP, which the caller is to check. */
interface SecondOpinion {
  readonly status: LpStatus;
  readonly x: Float64Array;
  /** Of the rows. If the status is `infeasible`, a ray of either sign. */
  readonly multipliers: Float64Array;
  /** As `DualSimplex.setStatuses` takes them. */
  readonly statuses?: Uint8Array;
}

/** Solves from a cold start a program that `DualSimplex` could not finish. Undefined if HiGHS is not loaded. */
export function solveByHighs(given: LinearProgram, monitor: Monitor): SecondOpinion | undefined {
  if (!isHighsLoaded()) return undefined;
  const { program, origin, rowFactors } = conditioned(given);
  const factor = costFactor(program.cost);
  const lp = new Simplex(withCostTimes(program, factor), { small_matrix_value: 1e-12 });
  try {
    const status = lp.solve(monitor, { interruptible: true });
    monitor.counts.iterations += lp.iterations;
    const [point, basis] = [lp.point(), lp.basis()];
    const weights = status === 'infeasible' ? lp.dualRay() : point?.lambda;
    // A row's logical is minus its value.
    const mirrored = (side: number): number => (side === BasisStatus.Zero ? side : BasisStatus.Upper - side);
    return {
      status,
      x: origin.map((value, j) => value + (point?.x[j] ?? 0)),
      multipliers: rowFactors.map((rowFactor, i) => (rowFactor * (weights?.[i] ?? 0)) / factor),
      statuses: basis && Uint8Array.from([...basis.colStatus, ...basis.rowStatus.map(mirrored)]),
    };
  } finally {
    lp.dispose();
  }
}
