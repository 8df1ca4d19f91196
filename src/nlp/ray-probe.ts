import type { Problem } from '../core/problem.js';
import { normInf, violation } from '../core/vector.js';
import { noScaling } from '../transform/scaling-factors.js';
import { Iterate } from './iterate.js';
import type { Progress } from './progress.js';

const INTERVAL = 100;
/** In units: a variable whose last digits are large enough to stop an iteration. */
const RUNAWAY = 1e10;

/**
 * An objective that falls along a ray but ripples across it keeps every step short, so the iterates would never reach
 * `objrange`. Now and then their drift is therefore followed for as long as it stays feasible and the objective falls.
 */
export class RayProbe {
  private earlier: Float64Array | undefined;
  private probe: Iterate | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly progress: Progress,
  ) {}

  /** Call after each `progress.record`. Returns a point that shows the model to be unbounded, if it finds one. */
  follow(current: Iterate): Iterate | undefined {
    const { iteration, feasible } = this.progress;
    if (iteration === 0 || iteration % INTERVAL !== 0) return undefined;
    const earlier = iteration > INTERVAL ? this.earlier : undefined;
    // The scaling may change between two looks, so the point is kept in the user's units.
    const { unit, offset } = this.problem.scaling ?? noScaling(this.problem);
    this.earlier = current.x.map((value, j) => unit[j] * (value + offset[j]));
    if (!earlier || !feasible) return undefined;
    return this.extrapolate(
      earlier.map((value, j) => value / unit[j] - offset[j]),
      current,
    );
  }

  /** For an iteration that cannot go on, as rounding may have stopped it on its way out: moves on what has run away. */
  resume(current: Iterate): Iterate | undefined {
    if (!this.progress.feasible || normInf(current.x) < RUNAWAY) return undefined;
    return this.extrapolate(
      current.x.map((value) => (Math.abs(value) < RUNAWAY ? value : 0)),
      current,
    );
  }

  private extrapolate(earlier: Float64Array, current: Iterate): Iterate | undefined {
    const { lower, upper } = this.problem;
    const probe = (this.probe ??= new Iterate(this.problem));
    probe.copyFrom(current);
    for (let length = 100, last = current.objective; length < 1e40; length *= 100, last = probe.objective) {
      for (let j = 0; j < earlier.length; j++) probe.x[j] = current.x[j] + length * (current.x[j] - earlier[j]);
      if (probe.x.some((value, j) => violation(value, lower[j], upper[j]) > 0)) return undefined;
      if (!probe.evaluate() || !(probe.objective < last) || !probe.differentiate()) return undefined;
      if (this.progress.verdict.feasibility.offender(probe, 1)) return undefined;
      if (!this.progress.isBeyondRange(probe)) continue;
      this.progress.measure(probe);
      return probe;
    }
    return undefined;
  }
}
