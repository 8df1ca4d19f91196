// Variable projection (Golub and Pereyra 1973): the parameters that enter linearly are solved for at every point.
import { clamp, scale } from '../../core/vector.js';
import type { Box, Field } from './field.js';
import { Linearization } from './linearization.js';
import type { Misfit } from './misfit.js';
import { Steps } from './steps.js';

/** One step is exact for squares, unless it meets a bound, or leaves so small a share of the cost that rounding shows. */
const AGAIN = { squares: 1e-14, reweighted: 0.5, most: 12 };
/** A larger parameter makes up for a column that is about to underflow. */
const LARGEST = 1e100;
/** A step that leaves less than this share of a parameter has left only its own rounding. */
const CANCELLED = 16 * Number.EPSILON;
/** Of a step that raises the cost, as one may under a likelihood. */
const HALVINGS = 4;

export class Projection {
  readonly isLinear: Uint8Array;
  private readonly at: Linearization;
  private readonly steps: Steps;

  constructor(
    private readonly misfit: Misfit,
    part: Field,
    private readonly box: Box,
  ) {
    this.isLinear = new Uint8Array(part.layout.n);
    for (const j of part.layout.columns.column) this.isLinear[j] = 1;
    this.at = new Linearization(misfit, part);
    this.steps = new Steps(this.at, box);
  }

  /** Moves the linear parameters of x to their best values, and evaluates the misfit there. */
  apply(x: Float64Array): number {
    const { at, steps, misfit } = this;
    if (!at.moveTo(x) && !this.retryFromZero(x)) return misfit.evaluate(x);
    for (let pass = 1; ; pass++) {
      steps.gaussNewton();
      steps.shorten();
      let cost = this.costAfterStep(x);
      const isWorse = (): boolean => !(cost <= at.cost + at.costNoise);
      for (let k = 0; misfit.criterion && k < HALVINGS && isWorse(); k++) {
        scale(steps.step, 0.5);
        cost = this.costAfterStep(x);
      }
      if (isWorse()) return (x.set(at.x), misfit.evaluate(x));
      const isInexact = steps.isCut || cost < (misfit.criterion ? AGAIN.reweighted : AGAIN.squares) * at.cost;
      if (!isInexact || pass === AGAIN.most || !at.moveTo(x)) return cost;
    }
  }

  private costAfterStep(x: Float64Array): number {
    const { at, steps, box } = this;
    steps.arrive(steps.step, x);
    for (let j = 0; j < x.length; j++) {
      if (this.isLinear[j] && Math.abs(x[j]) > LARGEST) return NaN;
      if (Math.abs(x[j]) < CANCELLED * Math.abs(at.x[j])) x[j] = clamp(0, box.lower[j], box.upper[j]);
    }
    return this.misfit.evaluate(x);
  }

  /** The squares may overflow only because the linear parameters are far too large. */
  private retryFromZero(x: Float64Array): boolean {
    const { lower, upper } = this.box;
    if (this.at.cost !== Infinity || this.misfit.criterion) return false;
    return this.at.moveTo(x.map((value, j) => (this.isLinear[j] ? clamp(0, lower[j], upper[j]) : value)));
  }
}
