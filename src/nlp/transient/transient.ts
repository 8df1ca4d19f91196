// Pseudo-transient continuation (Kelley and Keyes 1998): implicit Euler steps along D·x′ = −r(x), to its steady state.
// They need not lower ‖r‖, so they pass the local minima of the violation in which every descent method ends.
import { interruption, type Monitor } from '../../core/monitor.js';
import { spaceOf, type Problem } from '../../core/problem.js';
import { multiply } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import { clamp, norm2, normInf } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { ScaledProblem } from '../../transform/scaling.js';
import { reportingBack } from '../../transform/transform.js';
import { pushInside } from '../interior/initial-point.js';
import { Iterate } from '../iterate.js';
import { KktSystem } from '../kkt-system.js';
import { heaviestMatching } from './matching.js';

/** The error of a step's linearisation, as a share of ‖r‖: what the next step aims at, and the most that is accepted. */
const ERROR = { aim: 0.5, most: 1 };
/** The time step, in units of each equation's own time constant, and the factors by which it may change at once. */
const TIME_STEP = { first: 1, least: 1e-8, most: 1e12, growth: 4, shrinking: 0.25 };
/** As factors on the first ‖r‖: Newton's method can finish from the first, and the second shows an unstable flow. */
const RESIDUAL = { steady: 1e-8, unstable: 1e4 };
/** A step takes at most this share of the way to a bound. */
const TO_BOUND = 0.9;

/** As many equations as variables, and nothing else to meet but bounds. */
export function isSquare({ n, m, lower, upper, rowLower, rowUpper, complements }: Problem): boolean {
  return (
    n === m && complements.length === 0 && rowLower.every((bound, i) => bound === rowUpper[i] && lower[i] < upper[i])
  );
}

/** The root of a square system that the flow from x settles at within so many steps, if it does. */
export function* steadyState(
  original: Problem,
  settings: Settings,
  x: Float64Array,
  steps: number,
  monitor: Monitor,
): Task<Float64Array | undefined> {
  const scaled = new ScaledProblem(original, { enabled: settings.scale === 'yes', usesHessian: false });
  scaled.choose({ x });
  const flow = new Flow(scaled.problem, reportingBack(monitor, scaled, original));
  const isSteady = yield* flow.follow(scaled.forward({ x }).x, steps);
  return isSteady ? scaled.back(flow.current).x : undefined;
}

class Flow {
  current: Iterate;
  private trial: Iterate;
  private readonly system: KktSystem;
  /** The step of each variable, then a part of the KKT system's solution that is 0. */
  private readonly step: Float64Array;
  private readonly matrix: Float64Array;
  private readonly work: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly monitor: Monitor,
  ) {
    const space = spaceOf(problem);
    this.current = new Iterate(problem);
    this.trial = new Iterate(problem);
    this.system = new KktSystem(problem);
    this.system.monitor = monitor;
    this.step = space.reals(2 * problem.n);
    this.matrix = space.reals(this.current.jacobian.length);
    this.work = space.reals(problem.m);
  }

  *follow(from: Float64Array, steps: number): Task<boolean> {
    const { problem, monitor, current: start } = this;
    start.x.set(from.map((value, j) => pushInside(value, problem.lower[j], problem.upper[j])));
    const places =
      start.evaluate() && start.differentiate() && heaviestMatching(problem.jacobianPattern, start.jacobian);
    if (!places) return false;
    // D holds each equation's derivative in its own variable, so that each by itself would relax at the rate 1.
    const derivatives = Float64Array.from(places, (k) => start.jacobian[k]);
    const first = norm2(this.residuals(start));
    for (let size = first, time = TIME_STEP.first; size > RESIDUAL.steady * first; yield) {
      const isLost = time < TIME_STEP.least || time > TIME_STEP.most || size > RESIDUAL.unstable * first;
      if (isLost || steps <= 0 || interruption(monitor, false) !== undefined) return false;
      this.matrix.set(this.current.jacobian);
      places.forEach((k, i) => (this.matrix[k] += derivatives[i] / time));
      const error = this.tryStep(places, derivatives) / size;
      const isTaken = error <= ERROR.most && this.trial.differentiate();
      const change = isTaken || error > ERROR.most ? Math.sqrt(ERROR.aim / error) : 0;
      time *= clamp(change, TIME_STEP.shrinking, TIME_STEP.growth);
      if (!isTaken) continue;
      [this.current, this.trial] = [this.trial, this.current];
      size = norm2(this.residuals(this.current));
      steps--;
      monitor.counts.iterations++;
      this.report();
    }
    return true;
  }

  /** Solves (J + D/Δt)·d = −r and evaluates the trial point. Returns the error of r + J·d there, or Infinity. */
  private tryStep(places: Int32Array, derivatives: Float64Array): number {
    const { problem, current, trial, system, step, work } = this;
    const { n, lower, upper } = problem;
    system.assemble(this.matrix);
    if (system.factorize() !== 'correct') return Infinity;
    step.fill(0).set(this.residuals(current), n);
    system.solve(step, step);
    // Too long a Δt turns a growing mode round, and the step then goes against the flow: rᵀD·d > 0.
    const { column } = problem.jacobianPattern;
    let against = 0;
    places.forEach((k, i) => (against -= work[i] * derivatives[i] * step[column[k]]));
    if (against > 0) return Infinity;
    current.x.forEach((x, j) => {
      step[j] = clamp(-step[j], TO_BOUND * (lower[j] - x), TO_BOUND * (upper[j] - x));
      trial.x[j] = x + step[j];
    });
    if (!trial.evaluate()) return Infinity;
    multiply(problem.jacobianPattern, current.jacobian, step, work);
    for (let i = 0; i < n; i++) work[i] -= trial.constraints[i] - current.constraints[i];
    return norm2(work);
  }

  private residuals({ constraints }: Iterate): Float64Array {
    constraints.forEach((value, i) => (this.work[i] = value - this.problem.rowLower[i]));
    return this.work;
  }

  private report(): void {
    const { problem, current } = this;
    const { scaling } = problem;
    const objectiveScale = scaling?.objective ?? 1;
    this.monitor.emit?.({
      type: 'iteration',
      algorithm: 'direct',
      iteration: this.monitor.counts.iterations,
      objective: ((problem.maximize ? -1 : 1) * current.objective) / objectiveScale,
      feasibilityError: normInf(this.residuals(current).map((r, i) => r / (scaling?.rows[i] ?? 1))),
      optimalityError: normInf(current.gradient.map((g, j) => g / (scaling?.unit[j] ?? 1))) / objectiveScale,
      stepNorm: normInf(this.step.subarray(0, problem.n)),
      step: 'transient',
      point: () => current,
    });
  }
}
