import type { Monitor } from '../../core/monitor.js';
import type { Outcome } from '../../core/outcome.js';
import type { Problem } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import { allFinite } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { assess } from '../../verdict/assess.js';
import { outranks } from '../../verdict/ranking.js';
import type { Evaluated } from '../../verdict/sizes.js';

/**
 * Watches the evaluations of a costly problem. It never differences one point twice running, and keeps the best point
 * so that a solve can end between any two calls.
 */
export class Incumbent {
  readonly problem: Problem;
  best: Outcome | undefined;
  private latest: Pick<Evaluated, 'x' | 'objective' | 'constraints'> | undefined;
  private differenced: Evaluated | undefined;
  private multipliers!: Pick<Outcome, 'lambda' | 'z'>;

  constructor(
    private readonly original: Problem,
    private readonly settings: Settings,
  ) {
    this.problem = {
      ...original,
      values: (x, c) => this.values(x, c),
      derivatives: (x, gradient, jacobian) => this.derivatives(x, gradient, jacobian),
    };
  }

  /** Begins a solve. Its iterations on the monitor that is returned supply the multipliers. */
  begin(monitor: Monitor): Monitor {
    const { emit } = monitor;
    this.best = this.latest = this.differenced = undefined;
    this.multipliers = { lambda: new Float64Array(this.original.m), z: new Float64Array(this.original.n) };
    const listen: Monitor['emit'] = (event) => {
      const point = event.type === 'iteration' && event.point();
      if (point) this.multipliers = { lambda: point.lambda.slice(), z: point.z.slice() };
      emit?.(event);
    };
    return emit ? { ...monitor, emit: listen } : monitor;
  }

  private values(x: Float64Array, c: Float64Array): number {
    const { n, m, jacobianPattern } = this.original;
    const known = this.isAt(this.differenced, x) ? this.differenced : undefined;
    if (known) c.set(known.constraints);
    const objective = known?.objective ?? this.original.values(x, c);
    this.latest = { x: x.slice(0, n), objective, constraints: c.slice(0, m) };
    if (known || (this.best && !(objective < this.best.objective))) return objective;
    // Without derivatives, only a point that meets the rows outright passes as feasible.
    this.offer(
      { ...this.latest, gradient: new Float64Array(n), jacobian: new Float64Array(jacobianPattern.start[m]) },
      false,
    );
    return objective;
  }

  private derivatives(x: Float64Array, gradient: Float64Array, jacobian: Float64Array): void {
    if (this.isAt(this.differenced, x)) {
      gradient.set(this.differenced!.gradient);
      return jacobian.set(this.differenced!.jacobian);
    }
    this.original.derivatives(x, gradient, jacobian);
    if (!this.isAt(this.latest, x) || !allFinite(gradient) || !allFinite(jacobian)) return;
    this.differenced = { ...this.latest!, gradient: gradient.slice(0, this.original.n), jacobian: jacobian.slice() };
    this.offer(this.differenced, true);
  }

  private isAt(known: { x: Float64Array } | undefined, x: Float64Array): boolean {
    return !!known && known.x.every((value, j) => value === x[j]);
  }

  private offer(at: Evaluated, hasDerivatives: boolean): void {
    // The verdict may ask for derivatives nearby, which must cost no calls.
    const frozen: Problem = { ...this.original, derivatives: (_, __, jacobian) => jacobian.set(at.jacobian) };
    const measured = assess(frozen, { x: at.x, ...this.multipliers }, this.settings, at);
    const outcome = { ...measured, code: Code.UserStop, ...(!hasDerivatives && { optimalityError: Infinity }) };
    if (!this.best || !outranks(this.best, outcome, false)) this.best = outcome;
  }
}
