import { createMonitor } from '../core/monitor.js';
import type { Profiled } from './profile.js';
import type { FitRecord } from './record.js';
import { Refit } from './refit.js';

/** Far out in a valley, rounding alone raises the cost. A rise counts beyond this many times its estimate. */
const NOISES = 4;

/** Parameter j of a fit, as its profile needs it. Each solve has the fit's `maxit`, and its signal ends them all. */
export function profiledFit(
  { descent, scatter, errors }: FitRecord,
  j: number,
  standardError: number,
): Profiled<Float64Array> {
  const { signal } = errors.options;
  const monitor = createMonitor({ stopRequested: () => signal?.aborted === true });
  const refit = new Refit(descent, j, monitor);
  const { at, box } = descent;
  const holdAt: Profiled<Float64Array>['holdAt'] = async (value, from) => {
    monitor.counts.iterations = 0;
    const { x, cost, noise } = await refit.at(value, from);
    signal?.throwIfAborted();
    const rise = Math.max(0, cost - at.cost - at.costNoise - NOISES * noise);
    return { point: x, height: Math.sqrt(rise && (2 * rise) / scatter.rise) };
  };
  return { estimate: at.x, value: at.x[j], standardError, lower: box.lower[j], upper: box.upper[j], holdAt };
}
