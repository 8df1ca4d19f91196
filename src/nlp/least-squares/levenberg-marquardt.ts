// Levenberg-Marquardt, scaled by the Jacobian's columns (Moré 1978), with the step bent to follow a curved valley
// (the geodesic acceleration of Transtrum and Sethna 2012) and projected on the bounds. Linear parameters are not damped,
// and are solved for after each step, which is Kaufman's form of variable projection (Hong, Zach and Fitzgibbon 2017).
import { interruption } from '../../core/monitor.js';
import type { Certificate } from '../../core/outcome.js';
import { Code } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import type { Settings } from '../../options/settings.js';
import { holds } from '../../verdict/certificate.js';
import { DEFAULT_ITERATION_LIMIT } from '../progress.js';
import type { Box } from './field.js';
import { Judge } from './judge.js';
import type { Linearization } from './linearization.js';
import type { Projection } from './projection.js';
import { Steps } from './steps.js';

/**
 * As shares of each parameter's own curvature. The first is cautious, as starts are often guesses. From `stiff` on the
 * linear parameters are damped too, as under a likelihood their own step may be too long.
 */
const DAMPING = { first: 0.1, least: 1e-32, stiff: 1e4, most: 1e32 };
/** The share of its predicted fall that a step must bring, and that with which it needs no correction. */
const RATIO = { least: 1e-4, good: 0.9 };
/** A correction above this share of its step shows a leap out of the linear model. */
const MOST_ACCELERATION = 0.5;
/** A scale shrinks by at most this factor an iteration, so a parameter that is losing its effect cannot run off. */
const MEMORY = 0.5;
/** Iterations in a row that lower neither the cost nor the fall that is still promised: above the noise, and below it. */
const MOST_IDLE = { above: 8, below: 2 };

export class LevenbergMarquardt {
  /** Of the point that the last solve ended at. */
  certificate: Certificate | undefined;
  /** Holds the Gauss-Newton step there. */
  readonly steps: Steps;
  /** That the Jacobian has had at any point of any solve. */
  greatestRank = 0;
  private readonly judge: Judge;
  private readonly scales: Float64Array;
  private readonly diagonal: Float64Array;
  private readonly trial: Float64Array;
  private damping = 0;

  constructor(
    private readonly at: Linearization,
    box: Box,
    private readonly settings: Settings,
    private readonly projection?: Projection,
  ) {
    this.steps = new Steps(at, box);
    this.judge = new Judge(box, settings);
    [this.scales, this.diagonal, this.trial] = [0, 0, 0].map(() => new Float64Array(at.x.length));
  }

  /** Leaves the linearisation at the best point. After `turn` iterations it gives up, as at a stall. */
  *solve(start: Float64Array, turn = Infinity): Task<Code> {
    const { at, trial } = this;
    const { counts } = at.misfit.monitor;
    at.misfit.field.differences?.reset();
    trial.set(start);
    this.projection?.apply(trial);
    if (!at.moveTo(trial) && !at.moveTo(start)) return Code.EvaluationError;
    // With the linear parameters out of the way little would restrain the others, so their first steps are of their own size.
    this.scales.set(
      at.x.map((value, j) => (this.projection ? at.ownResiduals[j] / (Math.abs(value) || Infinity) / MEMORY : 0)),
    );
    this.damping = DAMPING.first;
    let [idle, lowest, leastPromise] = [0, Infinity, Infinity];
    for (; ; counts.iterations++, turn--) {
      const promise = this.examine();
      const isOptimal = holds(this.certificate!);
      // Below the noise, the derivatives may still know the way.
      if (isOptimal && this.certificate!.reason !== 'noise') return Code.Optimal;
      idle = at.cost < lowest - at.costNoise || promise < 0.9 * leastPromise ? 0 : idle + 1;
      [lowest, leastPromise] = [Math.min(lowest, at.cost), Math.min(leastPromise, promise)];
      yield;
      if (turn > 0 && idle <= MOST_IDLE[isOptimal ? 'below' : 'above'] && this.advance()) continue;
      this.steps.gaussNewton();
      return isOptimal ? Code.Optimal : (this.limit() ?? Code.FeasibleNoProgress);
    }
  }

  /** The code of the limit that has been reached, if any. */
  limit(): Code | undefined {
    const { monitor } = this.at.misfit;
    const isSpent = monitor.counts.iterations >= (this.settings.maxit || DEFAULT_ITERATION_LIMIT);
    return interruption(monitor, true) ?? (isSpent ? Code.IterationLimitFeasible : undefined);
  }

  /** Sets the Gauss-Newton step and the certificate, and returns the fall that the step promises. */
  private examine(): number {
    const { at, steps } = this;
    const promise = steps.gaussNewton();
    this.certificate = this.judge.certify(at, steps, promise);
    this.greatestRank = Math.max(this.greatestRank, steps.qr.firmRank());
    return promise;
  }

  /** Raises the damping until a step is accepted. False if none is. */
  private advance(): boolean {
    const { at, trial, steps, scales, diagonal } = this;
    const from = at.x.slice();
    this.rescale();
    for (let growth = 2; this.damping < DAMPING.most && this.limit() === undefined; growth *= 2) {
      const [root, isStiff] = [Math.sqrt(this.damping), this.damping >= DAMPING.stiff];
      for (let j = 0; j < scales.length; j++) diagonal[j] = root * (scales[j] || (isStiff ? at.columnNorms[j] : 0));
      steps.damped(diagonal);
      const predicted = steps.shorten();
      const ratio = predicted > 0 ? this.tryStep(predicted) : NaN;
      if (ratio > RATIO.least) {
        if (at.moveTo(trial)) {
          // Nielsen's rule (1999), but faster where the model is as good as exact.
          const factor = Math.max(Math.min(1 / 3, Math.max(0.03, 3 * Math.abs(1 - ratio))), 1 - (2 * ratio - 1) ** 3);
          this.damping = Math.max(DAMPING.least, this.damping * factor);
          return true;
        }
        at.moveTo(from);
      }
      this.damping *= growth;
    }
    return false;
  }

  /** A parameter's scale is what the linear ones leave of its column. Their own is 0. */
  private rescale(): void {
    const { at, scales, diagonal: tolerances } = this;
    const { qr, held } = this.steps;
    const isLinear = this.projection?.isLinear;
    if (isLinear) {
      for (let j = 0; j < scales.length; j++) tolerances[j] = isLinear[j] && !held[j] ? at.tolerances[j] : Infinity;
      qr.factorize(at.columnNorms, tolerances);
    }
    for (let j = 0; j < scales.length; j++) {
      const isAbsorbed = !isLinear || qr.remainders[j] <= at.tolerances[j];
      scales[j] = isLinear?.[j] ? 0 : Math.max(MEMORY * scales[j], isAbsorbed ? at.columnNorms[j] : qr.remainders[j]);
    }
  }

  /** Sets the trial point, with a correction if that pays. Returns its share of the predicted fall, or NaN for a leap. */
  private tryStep(predicted: number): number {
    const { at, scales, trial } = this;
    const { step, qr } = this.steps;
    const fall = this.fallBy(step);
    // Where the cost is too coarse to judge a step, the derivatives still know the way.
    if (predicted <= at.costNoise && fall >= -at.costNoise) return 1;
    const isModest = step.every(
      (move, j) => scales[j] === 0 || Math.abs(move) <= MOST_ACCELERATION * Math.abs(at.x[j]),
    );
    if ((isModest && fall > RATIO.good * predicted) || !Number.isFinite(fall)) return fall / predicted;

    const { roots, values } = at.misfit;
    const correction = new Float64Array(step.length);
    at.misfit.transposed(at.x, step, correction, (block, image) => {
      for (let i = 0; i < block.count; i++)
        image[i] = roots[i] * roots[i] * (image[i] + block.values[i] - values[block.rows[i]]);
    });
    qr.solveNormal(correction, correction);
    let [bend, length] = [0, 0];
    for (let j = 0; j < step.length; j++) {
      bend += (correction[j] * scales[j]) ** 2;
      length += (step[j] * scales[j]) ** 2;
      correction[j] += step[j];
    }
    if (bend > MOST_ACCELERATION ** 2 * length) return NaN;
    if (fall > RATIO.good * predicted) return fall / predicted;
    const plain = trial.slice();
    const corrected = this.fallBy(correction);
    if (corrected >= fall) return corrected / predicted;
    trial.set(plain);
    return fall / predicted;
  }

  private fallBy(step: Float64Array): number {
    const { at, trial, projection } = this;
    this.steps.arrive(step, trial);
    return at.cost - (projection ? projection.apply(trial) : at.misfit.evaluate(trial));
  }
}
