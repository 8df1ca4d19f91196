import { createMonitor, now, type Counts, type Monitor } from '../core/monitor.js';
import type { Problem } from '../core/problem.js';

/** A problem whose evaluations are counted and timed on whichever monitor is set. */
export class Metered {
  readonly problem: Problem;
  monitor: Monitor = createMonitor();

  /** Reading the clock costs as much as evaluating a small model, so a re-solve does without. */
  constructor(
    original: Problem,
    private readonly isTimed = true,
  ) {
    const { hessian, hessianProduct } = original;
    this.problem = {
      ...original,
      values: this.meter(original.values, 'functionEvaluations'),
      derivatives: this.meter(original.derivatives, 'gradientEvaluations'),
      hessian: hessian && this.meter(hessian, 'hessianEvaluations'),
      hessianProduct: hessianProduct && this.meter(hessianProduct, 'hessianProducts'),
    };
  }

  private meter<Inputs extends unknown[], Output>(
    evaluate: (...inputs: Inputs) => Output,
    count: keyof Counts,
  ): (...inputs: Inputs) => Output {
    if (!this.isTimed) return (...inputs) => (this.monitor.counts[count]++, evaluate(...inputs));
    return (...inputs) => {
      const began = now();
      const output = evaluate(...inputs);
      this.monitor.counts[count]++;
      this.monitor.times.evaluate += now() - began;
      return output;
    };
  }
}
