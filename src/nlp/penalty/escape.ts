import type { Monitor } from '../../core/monitor.js';
import { createRandom } from '../../core/random.js';
import { clamp, violation } from '../../core/vector.js';
import type { EqualityQp } from './equality-qp.js';
import type { Merit } from './merit.js';
import type { PenaltyModel, Step } from './model.js';
import { Side } from './working-set.js';

/** Relative to each variable's size. */
const LONGEST_MOVE = 0.1;
const LONGEST_JUMP = 100;

/** Ways out of the stationary points that are no answer. Each leaves the point to go on from in `merit.trial`. */
export class Escape {
  private readonly step: Step;

  constructor(
    private readonly model: PenaltyModel,
    private readonly merit: Merit,
    private readonly eqp: EqualityQp,
  ) {
    this.step = { d: new Float64Array(model.problem.n), lambda: model.iterate.lambda };
  }

  /** Meets the violated rows' linearisation at the expense of the others, whose kinks can trap the ℓ1 norm. */
  ontoViolatedRows(monitor: Monitor): boolean {
    const { eqp } = this;
    const { d } = this.step;
    const { trial } = this.merit;
    const { iterate, problem, violation: total } = this.model;
    const { lower, upper, rowLower, rowUpper } = problem;
    eqp.set.guess(iterate, iterate.constraints);
    iterate.constraints.forEach((value, i) => {
      const violated = violation(value, rowLower[i], rowUpper[i]) > 1e-6 * total;
      eqp.set.rows[i] = !violated ? Side.Free : value < rowLower[i] ? Side.Lower : Side.Upper;
    });
    eqp.begin(monitor);
    if (!eqp.factorize() || !eqp.normalStep(LONGEST_JUMP, d) || this.model.radiusOf(d) < 1e-3) return false;
    for (let j = 0; j < d.length; j++) trial.x[j] = clamp(iterate.x[j] + d[j], lower[j], upper[j]);
    return trial.evaluate() && trial.differentiate();
  }

  /** A random point near the start, whose symmetry may lead to a saddle of the violation, as 0 does for x² = 1. */
  nearStart(start: Float64Array): boolean {
    const { trial } = this.merit;
    const { lower, upper } = this.model.problem;
    const random = createRandom(1);
    for (let j = 0; j < start.length; j++) {
      const x = clamp(start[j], lower[j], upper[j]);
      const move = (2 * random() - 1) * LONGEST_MOVE * Math.max(1, Math.abs(x));
      const inward = x + move < lower[j] || x + move > upper[j] ? -move : move;
      trial.x[j] = clamp(x + inward, lower[j], upper[j]);
    }
    return trial.evaluate() && trial.differentiate();
  }
}
