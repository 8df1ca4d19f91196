// Levenberg-Marquardt, scaled by the Jacobian's columns (Moré 1978), with the step bent to follow a curved valley
// (the geodesic acceleration of Transtrum and Sethna 2012) and projected on the bounds.
import { interruption } from '../../core/monitor.js';
import type { Certificate } from '../../core/outcome.js';
import { multiply } from '../../core/sparse.js';
import { Code } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { addScaled, clamp, dot, norm2 } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { holds } from '../../verdict/certificate.js';
import { DEFAULT_ITERATION_LIMIT } from '../progress.js';
import type { Box } from './field.js';
import { Judge } from './judge.js';
import { linearSystemFor, type LinearSystem } from './linear-system.js';
import type { Linearization, Misfit } from './misfit.js';

/** As shares of each parameter's own curvature. The first is cautious, as starts are often guesses. */
const DAMPING = { first: 0.1, least: 1e-32, most: 1e32 };
/** A step must bring this share of the fall that it predicts. */
const SUFFICIENT = 1e-4;
/** A correction above the first share of its step shows a leap out of the linear model; below the second, none. */
const ACCELERATION = { most: 0.5, least: 1e-3 };
/** A scale shrinks by at most this factor an iteration, so a parameter that is losing its effect cannot run off. */
const MEMORY = 0.5;
/** Iterations in a row that lower neither the cost nor the fall that is still promised. */
const MOST_IDLE = 8;

export class LevenbergMarquardt {
  /** Of the point that the last solve ended at. */
  certificate: Certificate | undefined;
  private readonly system: LinearSystem;
  private readonly judge: Judge;
  private readonly scales: Float64Array;
  private readonly held: Uint8Array;
  private readonly step: Float64Array;
  private readonly trial: { x: Float64Array; cost: number; residuals: Float64Array };
  /** J times the step. */
  private readonly image: Float64Array;
  private damping = 0;

  constructor(
    private readonly misfit: Misfit,
    private readonly at: Linearization,
    private readonly unknowns: Box,
    private readonly settings: Settings,
  ) {
    const n = at.x.length;
    this.system = linearSystemFor(at);
    this.judge = new Judge(unknowns, settings);
    [this.scales, this.step, this.held] = [new Float64Array(n), new Float64Array(n), new Uint8Array(n)];
    this.trial = { x: new Float64Array(n), cost: NaN, residuals: new Float64Array(misfit.size) };
    this.image = new Float64Array(misfit.size);
  }

  /** Leaves the linearisation at the best point. */
  *solve(start: Float64Array): Task<Code> {
    const { at, misfit } = this;
    if (!misfit.linearize(start, at)) return Code.EvaluationError;
    this.scales.fill(0);
    this.damping = DAMPING.first;
    let [idle, lowest, leastPromise] = [0, Infinity, Infinity];
    for (; ; misfit.monitor.counts.iterations++) {
      const promise = this.examine();
      const certificate = (this.certificate = this.judge.certify(at, this.held, this.step));
      // Below the noise, the derivatives may still know the way.
      if (holds(certificate) && certificate.reason !== 'noise') return Code.Optimal;
      idle = at.cost < lowest - at.costNoise || promise < 0.9 * leastPromise ? 0 : idle + 1;
      [lowest, leastPromise] = [Math.min(lowest, at.cost), Math.min(leastPromise, promise)];
      yield;
      if (idle <= MOST_IDLE && this.limit() === undefined && this.advance()) continue;
      return holds(certificate) ? Code.Optimal : (this.limit() ?? Code.FeasibleNoProgress);
    }
  }

  private limit(): Code | undefined {
    const { monitor } = this.misfit;
    const isSpent = monitor.counts.iterations >= (this.settings.maxit || DEFAULT_ITERATION_LIMIT);
    return interruption(monitor, true) ?? (isSpent ? Code.IterationLimitFeasible : undefined);
  }

  /** Sets the Gauss-Newton step, and returns the fall that it promises. */
  private examine(): number {
    const { at, held, system, step, scales } = this;
    const { lower, upper } = this.unknowns;
    for (let j = 0; j < held.length; j++) {
      held[j] = Number(at.x[j] === (at.gradient[j] > 0 ? lower[j] : upper[j]));
      scales[j] = Math.max(MEMORY * scales[j], at.columnNorms[j]);
    }
    system.load();
    system.scale(at.columnNorms.map((norm, j) => (held[j] ? 0 : norm)));
    system.solve(0, step);
    return -dot(step, at.gradient);
  }

  /** Raises the damping until a step is accepted. False if none is. */
  private advance(): boolean {
    const { at, trial, misfit, held } = this;
    const from = at.x.slice();
    const scales = this.scales.map((scale, j) => (held[j] ? 0 : scale));
    this.system.scale(scales);
    for (let growth = 2; this.damping < DAMPING.most && this.limit() === undefined; growth *= 2) {
      const predicted = this.propose(scales);
      const noise = at.costNoise;
      const acceleration = predicted > 0 ? this.tryStep(scales, predicted) : Infinity;
      const fall = at.cost - trial.cost;
      // Where the cost is too coarse to judge a step, the derivatives still know the way.
      const ratio = predicted <= noise && fall >= -noise ? 1 : fall / predicted;
      if (acceleration <= ACCELERATION.most && ratio > SUFFICIENT) {
        if (misfit.linearize(trial.x, at, trial)) {
          // Nielsen's rule (1999), but faster where the model is as good as linear.
          const factor = Math.max(acceleration < ACCELERATION.least ? 0.03 : 1 / 3, 1 - (2 * ratio - 1) ** 3);
          this.damping = Math.max(DAMPING.least, this.damping * factor);
          return true;
        }
        misfit.linearize(from, at);
      }
      this.damping *= growth;
    }
    return false;
  }

  /** Sets a step that keeps the bounds, and returns the fall that the linear model predicts for it. */
  private propose(scales: Float64Array): number {
    const { at, step, system } = this;
    const { lower, upper } = this.unknowns;
    const room = (move: number, j: number): number => (move < 0 ? lower[j] : upper[j]) - at.x[j];
    const isBlocked = (move: number, j: number): boolean => move !== 0 && room(move, j) === 0;
    for (system.solve(this.damping, step); step.some(isBlocked); system.solve(this.damping, step)) {
      step.forEach((move, j) => isBlocked(move, j) && (scales[j] = 0));
      system.scale(scales);
    }
    const reach = step.reduce((least, move, j) => (move === 0 ? least : Math.min(least, room(move, j) / move)), 1);
    if (reach === 1) return this.predict();
    // The better of the step as far as the first bound, and the step with each parameter stopped at its own.
    const whole = step.slice();
    const cut = (share: number): number => {
      whole.forEach(
        (move, j) => (step[j] = share * Math.abs(move) < Math.abs(room(move, j)) ? share * move : room(move, j)),
      );
      return this.predict();
    };
    const shortened = reach * (1 + 4 * Number.EPSILON);
    return cut(cut(1) >= cut(shortened) ? 1 : shortened);
  }

  private predict(): number {
    const { at, step, image } = this;
    multiply(at.pattern, at.jacobian, step, image);
    return -dot(at.gradient, step) - dot(image, image) / 2;
  }

  /** Evaluates the step, and again with a correction if that may pay. Returns the correction's share of the step. */
  private tryStep(scales: Float64Array, predicted: number): number {
    const { at, step, image, trial } = this;
    if (!this.moveBy(step)) return Infinity;
    for (let i = 0; i < image.length; i++) image[i] = at.roots[i] * (trial.residuals[i] - at.residuals[i]) - image[i];
    if (norm2(image) <= 4 * at.noise) return 0;
    const correction = new Float64Array(step.length);
    this.system.solve(this.damping, correction, image);
    const length = (vector: Float64Array): number => norm2(vector.map((move, j) => move * scales[j]));
    const acceleration = length(correction) / length(step);
    if (acceleration > ACCELERATION.most || at.cost - trial.cost > 0.9 * predicted) return acceleration;
    const plain = trial.cost;
    addScaled(correction, 1, step);
    if (!(this.moveBy(correction) && trial.cost <= plain) && plain < at.cost) this.moveBy(step);
    return acceleration;
  }

  private moveBy(step: Float64Array): boolean {
    const { at, trial } = this;
    const { lower, upper } = this.unknowns;
    step.forEach((move, j) => {
      const bound = move < 0 ? lower[j] : upper[j];
      trial.x[j] = move === bound - at.x[j] ? bound : clamp(at.x[j] + move, lower[j], upper[j]);
    });
    trial.cost = this.misfit.evaluate(trial.x, trial.residuals);
    return Number.isFinite(trial.cost);
  }
}
