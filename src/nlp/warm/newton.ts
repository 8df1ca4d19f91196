import { interruption, type Monitor } from '../../core/monitor.js';
import type { Certificate, NewtonStep } from '../../core/outcome.js';
import { spaceOf, type Problem } from '../../core/problem.js';
import { addTransposed, multiplySymmetric } from '../../core/sparse.js';
import { Code } from '../../core/status.js';
import { allFinite, clamp, dot } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import type { ScaledProblem } from '../../transform/scaling.js';
import { conclusionOf } from '../../verdict/certificate.js';
import { KktErrors } from '../../verdict/kkt-errors.js';
import { ROUNDING, unitSizes } from '../../verdict/sizes.js';
import { Sums } from '../../verdict/sums.js';
import { bind } from '../../wasm/loops.js';
import { Iterate } from '../iterate.js';
import { WarmQp } from './qp.js';

/** Newton's method needs fewer than this from a start that is near. */
const MOST_ITERATIONS = 15;
/** Old factors serve while each step is this share of the one before. */
const CONTRACTION = 0.25;
/** The last must be less: with old factors a step towards an inflection is a quarter too, and only a whole solve looks beyond. */
const LAST_CONTRACTION = 0.1;
/** So many steps with new factors may fail to be shorter than the one before (Deuflhard 2004 allows none). */
const MOST_SETBACKS = 2;
/**
 * Steps are measured against each variable's span: its unit, or its recent moves if they were longer. A move is forgotten
 * by this factor in each solve.
 */
const MEMORY = 0.9;
/** A Hessian from so near shows the curvature at the point. It is the root of the default `opttol`. */
const NEAR = 1e-3;
/** No longer step passes the certificate, so none is put to it. */
const WORTH_JUDGING = 1e-5;
/** A steep row passes with a violation that shows in the user's scale. Above this, steps go on while they remove it. */
const VISIBLE = 1e-3;

/**
 * Full SQP steps from the solution of a nearby problem, with the factors of the last solve for as long as they converge
 * quickly. There is no merit function: it gives up as soon as the steps stop shrinking, and another method takes over.
 */
export class WarmNewton {
  readonly at: Iterate;
  readonly errors: KktErrors;
  /** Of the point that the last solve ended at. */
  feasible = false;
  certificate: Certificate | undefined;
  readonly step: { -readonly [Field in keyof NewtonStep]: NewtonStep[Field] };
  /** For each iterate of the last solve: its objective and its two errors, in the user's scale. */
  readonly figures: number[] = [];

  private readonly problem: Problem;
  private readonly evaluator: ReturnType<ScaledProblem['evaluatorOf']>;
  private readonly qp: WarmQp;
  private readonly sums: Sums;
  private readonly spans: Float64Array;
  private readonly calls: Record<'measureStart' | 'measure' | 'judge', () => boolean> &
    Record<'advance', () => void> &
    Record<'length', () => number>;

  constructor(scaled: ScaledProblem, settings: Settings) {
    const problem = (this.problem = scaled.problem);
    const space = spaceOf(problem);
    // Frozen numbers are not read again for each bound call.
    const tolerances = Object.freeze({ ...settings });
    this.at = new Iterate(problem);
    this.errors = new KktErrors(problem, tolerances);
    this.qp = new WarmQp(problem, this.at);
    const d = this.qp.tableau.y.subarray(0, problem.n);
    const [lambda, z, curvatures] = [space.reals(problem.m), space.reals(problem.n), this.qp.curvatures];
    this.evaluator = scaled.evaluatorOf(this.at, this.qp.hessian);
    this.step = { d, lambda, z, decrease: 0, curvature: 'positive', curvatures, noise: 0 };
    this.sums = new Sums(problem, this.at, this.step, Object.freeze(unitSizes(problem)), tolerances);
    this.spans = space.reals(problem.n);
    this.calls = {
      measureStart: bind(space, () => this.measure(true)),
      measure: bind(space, () => this.measure(false)),
      length: bind(space, () => this.measureStep()),
      judge: bind(space, () => this.judge()),
      advance: bind(space, () => this.advance()),
    };
  }

  /** For when the problem's scaling has changed. */
  forget(): void {
    this.qp.hasFactors = false;
    this.spans.fill(0);
  }

  /**
   * From `at`, which it moves, and which `isContinued` if the last solve ended there. Returns the code of an optimum or a
   * limit, or undefined if it gives up.
   */
  solve(monitor: Monitor, maxit: number, isContinued: boolean): Code | undefined {
    const { qp, calls } = this;
    qp.monitor = monitor;
    this.certificate = undefined;
    this.figures.length = 0;
    // How far x has moved since the Hessian was taken.
    let drift = Infinity;
    let violation = Infinity;
    for (let iteration = 0, last = Infinity, setbacks = 0; iteration <= MOST_ITERATIONS; iteration++) {
      if (!this.evaluate(iteration, last, monitor)) return undefined;
      const isLast = iteration === maxit || interruption(monitor, false) !== undefined;
      if (isLast && !this.errors.isFeasible) return this.limit(monitor, false);

      // A step that may be the only one is worth the best factors.
      const mayReuse = qp.hasFactors && (iteration > 0 || (isContinued && maxit > 1));
      let length = mayReuse ? this.findStep() : NaN;
      if (drift > 0 && (!(length <= CONTRACTION * last) || (length <= NEAR && drift > NEAR))) {
        drift = 0;
        this.evaluator.secondOrder();
        if (qp.refresh() || Number.isNaN(length)) length = this.findStep();
      }
      const before = violation;
      violation = this.errors.userFeasibility;
      const isRough = !isLast && length > 0 && violation > VISIBLE && violation < CONTRACTION * before;
      const isCrawling = length > Math.max(LAST_CONTRACTION * last, ROUNDING);
      if (length <= WORTH_JUDGING && !isRough && !isCrawling && this.isOptimal()) return Code.Optimal;
      if (isLast) return this.limit(monitor, !this.sums.feasibility.offender(this.at, 1));
      if (!(length > 0) || (length >= last && ++setbacks > MOST_SETBACKS)) return undefined;

      calls.advance();
      monitor.counts.iterations++;
      drift += last = length;
    }
    return undefined;
  }

  private evaluate(iteration: number, stepNorm: number, monitor: Monitor): boolean {
    const { problem, at, errors, calls } = this;
    this.evaluator.firstOrder();
    if (!(iteration === 0 ? calls.measureStart() : calls.measure())) return false;
    const objective = ((problem.maximize ? -1 : 1) * at.objective) / errors.objectiveScale;
    const { userFeasibility: feasibilityError, userOptimality: optimalityError } = errors;
    this.figures.push(objective, feasibilityError, optimalityError);
    monitor.emit?.({
      type: 'iteration',
      algorithm: 'sqp',
      ...{ iteration, objective, feasibilityError, optimalityError },
      ...(iteration === 0 ? { step: 'start', stepNorm: 0 } : { step: 'warm', stepNorm }),
      point: () => at,
    });
    return true;
  }

  /** Its largest component, or NaN if there is none. */
  private findStep(): number {
    return this.qp.solve() ? this.calls.length() : NaN;
  }

  /** An optimum that rests on the noise is left to a whole solve, which can renew the units. */
  private isOptimal(): boolean {
    if (!this.calls.judge()) return false;
    const { certificate, isSharp, restsOnNoise } = conclusionOf(this.sums);
    if (!isSharp || restsOnNoise || this.sums.feasibility.blurred) return false;
    this.certificate = certificate;
    return (this.feasible = true);
  }

  private limit(monitor: Monitor, feasible: boolean): Code {
    this.feasible = feasible;
    return interruption(monitor, feasible) ?? (feasible ? Code.IterationLimitFeasible : Code.IterationLimit);
  }

  /** Completes the multipliers and the errors of a point. False if it is undefined. @compiled if bound() */
  private measure(isStart: boolean): boolean {
    const { at, qp, errors } = this;
    const { reducedGradient, side } = qp;
    at.lagrangianGradient(reducedGradient);
    if (isStart) {
      qp.guessWorkingSet();
      errors.begin(at);
      for (let j = 0; j < reducedGradient.length; j++) this.spans[j] = Math.max(1, MEMORY * this.spans[j]);
    }
    for (let j = 0; j < reducedGradient.length; j++)
      at.z[j] = side[j] * reducedGradient[j] < 0 ? -reducedGradient[j] : 0;
    errors.measure(at, reducedGradient);
    return Number.isFinite(at.objective) && allFinite(at.constraints) && allFinite(reducedGradient);
  }

  /** @compiled if bound() */
  private measureStep(): number {
    const { spans } = this;
    const { d } = this.step;
    let length = 0;
    for (let j = 0; j < d.length; j++) {
      const move = Math.abs(d[j]);
      if (move > spans[j]) spans[j] = move;
      if (!(move <= length * spans[j])) length = Math.max(length, move / spans[j]);
    }
    return length;
  }

  /** Completes the step as `NewtonProbe` does, and makes the certificate's passes. False if Knitro's tests fail. @compiled if bound() */
  private judge(): boolean {
    const { problem, at, step, errors } = this;
    const { n, m } = problem;
    const { hessian, y } = this.qp.tableau;
    if (!errors.isFeasible || !errors.isStationary(1)) return false;
    const change = new Float64Array(m);
    for (let i = 0; i < m; i++) {
      change[i] = y[n + i];
      step.lambda[i] = at.lambda[i] + change[i];
    }
    multiplySymmetric(hessian, hessian.value, step.d, step.z);
    step.decrease = Math.abs(dot(step.d, step.z));
    addTransposed(problem.jacobianPattern, at.jacobian, change, step.z);
    for (let j = 0; j < n; j++) step.z[j] = -step.z[j] - this.qp.reducedGradient[j];
    this.sums.add();
    return true;
  }

  /** @compiled if bound() */
  private advance(): void {
    const { n, m, lower, upper } = this.problem;
    const { x, lambda } = this.at;
    const { side, tableau } = this.qp;
    for (let j = 0; j < n; j++)
      x[j] = side[j] === 0 ? clamp(x[j] + tableau.y[j], lower[j], upper[j]) : side[j] < 0 ? lower[j] : upper[j];
    for (let i = 0; i < m; i++) lambda[i] = side[n + i] === 0 ? 0 : lambda[i] + tableau.y[n + i];
  }
}
