import { projectOnCones } from '../core/cones.js';
import { createMonitor, interruption, isCutShort, type Monitor } from '../core/monitor.js';
import type { NewtonStep } from '../core/outcome.js';
import { spaceOf, type Problem } from '../core/problem.js';
import { addTransposed } from '../core/sparse.js';
import { addScaled, allFinite, clamp, clampAll, dot, normInf, scale } from '../core/vector.js';
import { distance } from '../verdict/kkt-errors.js';
import { LEAST_SIZE, magnitudeOf, sizeOf } from '../verdict/sizes.js';
import type { Curvature } from './curvature/curvature.js';
import { assembledIfSmall } from './curvature/exact.js';
import { raiseToLargestEntries } from './curvature/sizes.js';
import type { Iterate } from './iterate.js';
import { kktSize, KktSystem, LEAST_DUAL_SHIFT } from './kkt-system.js';
import { cgIterationLimit, ProjectedCg, type CgSubproblem } from './projected-cg.js';

/** Added to each distance from a bound, so that a variable on its bound is held as firmly as its multiplier says. */
const LEAST_GAP = 1e-12;
/** Shifts are shares of each variable's own curvature. They start near rounding, as they shorten the step. */
const SHIFT = { first: 1e-13, growth: 100, last: 1e8 };
/** A shift below this stands for curvature that is 0 rather than negative. */
const CLEARLY_NEGATIVE = 1e-7;
/** Stands in for the curvature of a variable that has none, over its unit or its magnitude. */
const FLAT = 1e-8;
/** A variable that is held gets this multiple of the largest curvature. More would pass for a singular matrix. */
const HELD = 1e4;
/** For dependent rows. */
const REGULARIZATION = 1e-10;
const CG_TOLERANCE = 1e-6;
/** With at most so many variables and rows, a few more factorisations cost next to nothing. */
const CHEAP_SIZE = 500;

/**
 * The Newton equations of the KKT conditions at any method's point. Each bound and inequality acts through its
 * multiplier over its distance (Coleman and Li 1996), so no active set has to be guessed.
 */
export class NewtonProbe implements CgSubproblem {
  readonly step: { -readonly [Field in keyof NewtonStep]: NewtonStep[Field] };
  readonly curvature: Curvature;
  /** How much of the shift each variable gets. */
  readonly weights: Float64Array;
  /** What it took to make the equations those of a strict minimum; 0 if they were. */
  shift = 0;
  monitor: Monitor = createMonitor();

  /** The curvature that the bounds add. */
  private readonly stiffness: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solution: Float64Array;
  private cg: ProjectedCg | undefined;
  private dualShift = 0;
  private jacobian: Float64Array = new Float64Array();

  /** `matrix` is the method's own, if it has one with this curvature; that saves a second analysis. */
  constructor(
    private readonly problem: Problem,
    private readonly given: Curvature,
    private matrix?: KktSystem,
  ) {
    this.curvature = assembledIfSmall(problem, given, () => isCutShort(this.monitor));
    const space = spaceOf(problem);
    const [d, z, curvatures] = [0, 0, 0].map(() => space.reals(problem.n));
    this.step = { d, lambda: space.reals(problem.m), z, decrease: 0, curvature: 'unknown', curvatures, noise: 0 };
    this.weights = space.reals(problem.n);
    this.stiffness = space.reals(problem.n);
    this.rhs = space.reals(kktSize(problem));
    this.solution = space.reals(kktSize(problem));
  }

  /** Whether the last step's equations were not shown to be those of a strict minimum. */
  get mayBeSaddle(): boolean {
    return this.step.curvature !== 'positive';
  }

  get isCheap(): boolean {
    return this.problem.n + this.problem.m <= CHEAP_SIZE;
  }

  private get kkt(): KktSystem {
    return (this.matrix ??= new KktSystem(this.problem, this.curvature));
  }

  /**
   * Computes the step. False if there is none, or time ran out. With a `weight` of 0 it is one on the violation. The
   * variables that are `held` hardly move, and then neither do the rows.
   */
  take(at: Iterate, weight = 1, held: readonly number[] = []): boolean {
    const { kkt, step } = this;
    const { matrix, exact } = this.curvature;
    kkt.monitor = this.monitor;
    this.jacobian = at.jacobian;
    this.curvature.update(at, weight);
    if (this.curvature !== this.given && isCutShort(this.monitor)) return false;
    step.curvatures.fill(0);
    if (matrix) raiseToLargestEntries(matrix, step.curvatures);
    this.holdRows(at, weight);
    this.holdVariables(at, weight);
    if (held.length > 0) {
      const firm = HELD * Math.max(1, normInf(step.curvatures));
      for (const j of held) kkt.primalDiagonal[j] += firm;
      this.rhs.fill(0, this.problem.n);
    }
    kkt.coneBlocks?.linearizeAt(at);
    kkt.assemble(at.jacobian);
    if (!this.convexify()) return false;

    this.solve(this.rhs, step.d);
    this.balance();
    step.decrease += kkt.coneBlocks?.surfaceCurvature(at, step.d, LEAST_SIZE) ?? 0;
    step.isInexact = !matrix || !exact;
    if (step.isInexact) step.curvature = 'unknown';
    else if (this.shift === 0) step.curvature = kkt.isRegular ? 'positive' : 'singular';
    else step.curvature = this.shift > CLEARLY_NEGATIVE && normInf(step.curvatures) > 0 ? 'indefinite' : 'singular';
    step.noise = (this.problem.noise?.() ?? 0) * (this.problem.scaling?.objective ?? 1);
    return allFinite(step.d) && allFinite(step.z);
  }

  /** Moves to the end of the step, within the bounds. False if the functions are undefined there. */
  advance(at: Iterate): boolean {
    const { lower, upper, rowLower, rowUpper, cones } = this.problem;
    const { d, lambda, z } = this.step;
    addScaled(at.x, 1, d);
    clampAll(at.x, lower, upper);
    at.lambda.set(lambda.map((price, i) => (Number.isFinite(price > 0 ? rowUpper[i] : rowLower[i]) ? price : 0)));
    at.z.set(z.map((price, j) => (Number.isFinite(price > 0 ? upper[j] : lower[j]) ? price : 0)));
    if (cones) {
      projectOnCones(cones, at.x, 1, at.x);
      projectOnCones(cones, z, -1, at.z);
    }
    return at.evaluate() && at.differentiate();
  }

  /** Solves the last step's equations for another right-hand side: forces on x, then changes of the rows. */
  solve(rhs: Float64Array, out: Float64Array): void {
    const { n } = this.problem;
    if (this.curvature.matrix) {
      this.kkt.solve(rhs, this.solution);
      return out.set(this.solution.subarray(0, n));
    }
    this.kkt.solve(rhs.slice().fill(0, 0, n), this.solution);
    out.set(this.solution.subarray(0, n));
    const gradient = rhs.slice(0, n).map((force) => -force);
    this.cg ??= new ProjectedCg(n);
    this.cg.solve(this, gradient, out, CG_TOLERANCE, cgIterationLimit(0, n), this.monitor);
  }

  /** Looks for a smaller shift that will do, so that inverse iteration singles out the least curvature sooner. */
  narrowShift(halvings: number): void {
    if (!this.curvature.matrix) return;
    let failed = this.shift / SHIFT.growth;
    for (let k = 0; k < halvings; k++) {
      const middle = Math.sqrt(failed * this.shift);
      if (this.factorize(middle) === 'correct') this.shift = middle;
      else failed = middle;
    }
    this.factorize(this.shift);
  }

  /** Factorises the last step's equations with this much more curvature in every variable. False if that is too little. */
  shiftEvenly(shift: number): boolean {
    return this.factorize(shift, new Float64Array(this.problem.n).fill(1)) === 'correct';
  }

  /** Whether the last step's curvature is enough that such a force, in any direction, would move x by less than a unit. */
  withstands({ x }: Iterate, force: number): boolean {
    const { problem, kkt } = this;
    // The barrier of a distant bound is no curvature of the model.
    for (let j = 0; j < problem.n; j++) {
      const gap = Math.min(x[j] - problem.lower[j], problem.upper[j] - x[j]);
      if (gap > LEAST_SIZE * sizeOf(problem, x, j)) kkt.primalDiagonal[j] = 0;
    }
    const isFirm = this.shiftEvenly(-force);
    kkt.primalDiagonal.set(this.stiffness);
    this.factorize(this.shift);
    return isFirm;
  }

  multiply(v: Float64Array, out: Float64Array): void {
    this.curvature.multiply(v, out);
    for (let j = 0; j < v.length; j++) out[j] += this.stiffness[j] * v[j];
  }

  project(residual: Float64Array, out: Float64Array): void {
    const { n, jacobianPattern } = this.problem;
    const { solution } = this;
    solution.fill(0, n).set(residual);
    this.kkt.solve(solution.slice(), solution);
    out.set(solution.subarray(0, n));
    scale(solution.subarray(n), -1);
    addTransposed(jacobianPattern, this.jacobian, solution.subarray(n), residual);
  }

  /** CG goes no farther than the variables' units along a direction without curvature. */
  distanceToBoundary(_: Float64Array, direction: Float64Array): number {
    return 1 / direction.reduce((longest, move) => Math.max(longest, Math.abs(move)), 0);
  }

  /** Completes the step's multipliers. z takes whatever force is left, so a shift or a bad solve shows in it. */
  private balance(): void {
    const { problem, step, solution, rhs } = this;
    const { n, m } = problem;
    spaceOf(problem).during((scratch) => {
      const image = scratch.reals(n);
      if (!this.curvature.matrix) {
        this.multiply(step.d, image);
        solution.fill(0, n).set(image.map((force, j) => rhs[j] - force));
        this.kkt.solve(solution.slice(), solution);
      }
      const change = solution.subarray(n, n + m);
      this.curvature.multiply(step.d, image);
      // Curvature that is only assumed bears no force, as a shift bears none.
      this.curvature.curved?.forEach((isCurved, j) => {
        if (!isCurved) image[j] = step.curvatures[j] = 0;
      });
      step.decrease = Math.abs(dot(step.d, image));
      addTransposed(problem.jacobianPattern, this.jacobian, change, image);
      addScaled(step.z, -1, image);
      addScaled(step.lambda, 1, change);
    });
  }

  /** Row i reads Jd − (slack/|λ|)·δλ = bound − c. @compiled if large(this.problem) */
  private holdRows(at: Iterate, weight: number): void {
    const { constraints } = at;
    const { n, m, rowLower, rowUpper } = this.problem;
    const { kkt, rhs } = this;
    const { lambda } = this.step;
    lambda.set(at.lambda);
    for (let i = 0; i < m; i++) {
      const isEquation = rowLower[i] === rowUpper[i];
      const side = lambda[i] || constraints[i] - clamp(constraints[i], rowLower[i], rowUpper[i]);
      const toBound = (side > 0 ? rowUpper[i] : rowLower[i]) - constraints[i];
      const slack = isEquation ? 0 : distance(side, constraints[i], rowLower[i], rowUpper[i]);
      const give = slack > 0 ? slack / Math.abs(lambda[i]) : 0;
      // CG's projections need rows that hold or not.
      const isFree = !isEquation && (side === 0 || !(give < (this.curvature.matrix ? 1 / LEAST_GAP ** 2 : 1)));
      kkt.masked[n + i] = isFree ? 1 : 0;
      // The squared violation has the curvature JᵀJ, where the objective's rows are rigid.
      kkt.dualDiagonal[i] = isFree || !this.curvature.matrix ? 0 : weight === 0 ? 1 + give : give;
      rhs[n + i] = isFree ? 0 : toBound;
      if (isFree) lambda[i] = 0;
    }
  }

  /** @compiled if large(this.problem) */
  private holdVariables(at: Iterate, weight: number): void {
    const { n, m, lower, upper } = this.problem;
    const { start, column } = this.problem.jacobianPattern;
    const { kkt, rhs, stiffness, weights } = this;
    const { lambda, curvatures } = this.step;
    const { x, z } = at;
    const force = this.step.z;
    const terms = new Float64Array(n);
    at.lagrangianGradient(force, weight, lambda);
    for (let j = 0; j < n; j++) terms[j] = Math.abs(weight * at.gradient[j]);
    for (let i = 0; i < m; i++) {
      for (let k = start[i]; lambda[i] !== 0 && k < start[i + 1]; k++)
        terms[column[k]] += Math.abs(at.jacobian[k] * lambda[i]);
    }
    for (let j = 0; j < n; j++) {
      force[j] = Math.abs(force[j]) <= 2 * Number.EPSILON * terms[j] ? 0 : -force[j];
      const gap = distance(force[j], x[j], lower[j], upper[j]);
      const barrier = Math.abs(z[j]) / (distance(z[j], x[j], lower[j], upper[j]) + LEAST_GAP);
      const reach = Math.max(1, magnitudeOf(this.problem, x, j));
      kkt.masked[j] = lower[j] === upper[j] ? 1 : 0;
      stiffness[j] = kkt.masked[j] ? 0 : Math.max(Math.abs(force[j]) / (gap + LEAST_GAP), barrier);
      kkt.primalDiagonal[j] = stiffness[j] + (this.curvature.matrix ? 0 : 1);
      rhs[j] = gap < Infinity ? (force[j] * gap) / (gap + LEAST_GAP) : force[j];
      weights[j] = curvatures[j] || FLAT / (reach * reach);
    }
  }

  private convexify(): boolean {
    this.dualShift = this.kkt.isConvex ? LEAST_DUAL_SHIFT : 0;
    for (this.shift = 0; this.shift <= SHIFT.last; this.shift = Math.max(SHIFT.first, SHIFT.growth * this.shift)) {
      let inertia = this.factorize(this.shift);
      if (inertia === 'singular' && this.problem.m > 0) {
        this.dualShift = Math.max(REGULARIZATION, 10 * this.dualShift);
        inertia = this.factorize(this.shift);
      }
      if (inertia === 'correct') return true;
      if (interruption(this.monitor, false) !== undefined) break;
    }
    return false;
  }

  private factorize(shift: number, weights = this.weights): ReturnType<KktSystem['factorize']> {
    const { kkt } = this;
    const own = kkt.shiftWeights;
    kkt.shiftWeights = weights;
    const inertia = kkt.factorize(shift, this.dualShift);
    kkt.shiftWeights = own;
    return inertia;
  }
}
