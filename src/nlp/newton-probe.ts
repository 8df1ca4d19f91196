import { createMonitor, interruption, type Monitor } from '../core/monitor.js';
import { spaceOf, type Problem } from '../core/problem.js';
import { addTransposed, type SparseMatrix } from '../core/sparse.js';
import { allFinite, clamp, dot, scale } from '../core/vector.js';
import { distance } from '../verdict/kkt-errors.js';
import { magnitudeOf } from '../verdict/sizes.js';
import type { NewtonStep } from '../verdict/verdict.js';
import type { Curvature } from './curvature/curvature.js';
import { raiseToLargestEntries } from './curvature/sizes.js';
import type { Iterate } from './iterate.js';
import { KktSystem } from './kkt-system.js';
import { cgIterationLimit, ProjectedCg, type CgSubproblem } from './projected-cg.js';

/** Added to each distance from a bound, so that a variable on its bound is held as firmly as its multiplier says. */
const LEAST_GAP = 1e-12;
/** A step of less than this share of the way to a bound closes no gap: the bound only damps it, as in a flat valley. */
const APPROACH = 0.01;
/** Shifts are shares of each variable's own curvature. They start near rounding, as they shorten the step. */
const SHIFT = { first: 1e-13, growth: 100, last: 1e8 };
/** Stands in for the curvature of a variable that has none. */
const FLAT = 1e-8;
/** For dependent rows. */
const REGULARIZATION = 1e-10;
const CG_TOLERANCE = 1e-6;

/**
 * The Newton equations of the KKT conditions at any method's point. Each bound and inequality acts through its
 * multiplier over its distance (Coleman and Li 1996), so no active set has to be guessed.
 */
export class NewtonProbe implements NewtonStep, CgSubproblem {
  readonly d: Float64Array;
  closing = 0;
  bending = 0;
  mending = 0;
  isAtRounding = false;
  readonly curvatures: Float64Array;
  /** What it took to make the equations those of a strict minimum; 0 if they were. */
  shift = 0;
  monitor: Monitor = createMonitor();

  /** The curvature that the bounds add. */
  private readonly stiffness: Float64Array;
  /** The point's multipliers, with 0 for the rows left out. */
  private readonly lambda: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solution: Float64Array;
  private cg: ProjectedCg | undefined;
  private dualShift = 0;
  private jacobian: Float64Array = new Float64Array();

  /** `matrix` is the method's own, if it has one with this curvature; that saves a second analysis. */
  constructor(
    private readonly problem: Problem,
    readonly curvature: Curvature,
    private matrix?: KktSystem,
  ) {
    const space = spaceOf(problem);
    this.lambda = space.reals(problem.m);
    this.d = space.reals(problem.n);
    this.curvatures = space.reals(problem.n);
    this.stiffness = space.reals(problem.n);
    this.rhs = space.reals(problem.n + problem.m);
    this.solution = space.reals(problem.n + problem.m);
  }

  /** Whether the last step's equations were not shown to be those of a strict minimum. */
  get mayBeSaddle(): boolean {
    return this.shift > 0 || !this.curvature.matrix;
  }

  private get kkt(): KktSystem {
    return (this.matrix ??= new KktSystem(this.problem, this.curvature));
  }

  /** Computes the step. False if there is none, or time ran out. With a `weight` of 0 it is one on the violation. */
  take(at: Iterate, weight = 1): boolean {
    const { kkt, d, rhs } = this;
    const { matrix, exact } = this.curvature;
    kkt.monitor = this.monitor;
    this.jacobian = at.jacobian;
    this.curvature.update(at, weight);
    this.curvatures.fill(0);
    if (matrix) raiseToLargestEntries(matrix, this.curvatures);
    this.holdRows(at, weight);
    this.holdVariables(at, weight);
    this.isAtRounding = !!matrix && exact && this.areSlopesRounding(at, matrix);
    kkt.assemble(at.jacobian);
    if (!this.convexify()) return false;

    this.solve(rhs, d);
    this.bending = Math.abs(this.curvatureAlong(d));
    this.measureStep(at.x);
    return allFinite(d);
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

  /** How much of the shift a variable gets. */
  weightOf(j: number): number {
    return this.curvatures[j] || FLAT;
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

  private curvatureAlong(d: Float64Array): number {
    return spaceOf(this.problem).during((scratch) => {
      const image = scratch.reals(d.length);
      this.curvature.multiply(d, image);
      return dot(d, image);
    });
  }

  /**
   * Sets `closing`, and adds to `bending` the parts of the shift and of bounds that the step does not approach.
   * @compiled if large(this.problem)
   */
  private measureStep(x: Float64Array): void {
    const { kkt, d, lambda, solution } = this;
    const { n, m, lower, upper } = this.problem;
    this.closing = 0;
    for (let j = 0; j < n; j++) {
      const change = this.stiffness[j] * d[j] * d[j];
      if (Math.abs(d[j]) < APPROACH * Math.min(x[j] - lower[j], upper[j] - x[j])) this.bending += change;
      else this.closing += change;
    }
    for (let i = 0; i < m; i++) {
      const multiplier = lambda[i] + solution[n + i];
      if (!kkt.masked[n + i]) this.closing += kkt.dualDiagonal[i] * (multiplier * multiplier);
    }
    for (let j = 0; this.curvature.matrix && j < n; j++) this.bending += this.shift * this.weightOf(j) * d[j] * d[j];
  }

  /** Row i reads Jd − (slack/|λ|)·δλ = bound − c. @compiled if large(this.problem) */
  private holdRows(at: Iterate, weight: number): void {
    const { constraints } = at;
    const { n, m, rowLower, rowUpper } = this.problem;
    const { kkt, rhs, lambda } = this;
    lambda.set(at.lambda);
    this.mending = 0;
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
      else if (slack === 0) this.mending += Math.abs(lambda[i] * toBound);
    }
  }

  /** @compiled if large(this.problem) */
  private holdVariables(at: Iterate, weight: number): void {
    const { n, m, lower, upper } = this.problem;
    const { start, column } = this.problem.jacobianPattern;
    const { kkt, rhs, stiffness, lambda } = this;
    const { x, z } = at;
    const slope = rhs;
    const terms = new Float64Array(n);
    at.lagrangianGradient(slope, weight, lambda);
    for (let j = 0; j < n; j++) terms[j] = Math.abs(weight * at.gradient[j]);
    for (let i = 0; i < m; i++) {
      for (let k = start[i]; lambda[i] !== 0 && k < start[i + 1]; k++)
        terms[column[k]] += Math.abs(at.jacobian[k] * lambda[i]);
    }
    for (let j = 0; j < n; j++) {
      if (Math.abs(slope[j]) <= 2 * Number.EPSILON * terms[j]) slope[j] = 0;
      const gap = distance(-slope[j], x[j], lower[j], upper[j]);
      const barrier = Math.abs(z[j]) / (distance(z[j], x[j], lower[j], upper[j]) + LEAST_GAP);
      kkt.masked[j] = lower[j] === upper[j] ? 1 : 0;
      stiffness[j] = kkt.masked[j] ? 0 : Math.max(Math.abs(slope[j]) / (gap + LEAST_GAP), barrier);
      kkt.primalDiagonal[j] = stiffness[j] + (this.curvature.matrix ? 0 : 1);
      rhs[j] = gap < Infinity ? (-slope[j] * gap) / (gap + LEAST_GAP) : -slope[j];
    }
  }

  /**
   * Whether each slope is within what the last digits of x do to it through the Hessian.
   * @compiled if resident(matrix.value)
   */
  private areSlopesRounding(at: Iterate, matrix: SparseMatrix): boolean {
    const { problem, rhs, stiffness, curvatures } = this;
    const noise = new Float64Array(problem.n);
    const lastDigit = (j: number): number => Number.EPSILON * magnitudeOf(problem, at.x, j);
    for (let i = 0; i < problem.n; i++) {
      for (let k = matrix.start[i]; k < matrix.start[i + 1]; k++) {
        const j = matrix.column[k];
        noise[i] += Math.abs(matrix.value[k]) * lastDigit(j);
        if (j !== i) noise[j] += Math.abs(matrix.value[k]) * lastDigit(i);
      }
    }
    for (let j = 0; j < problem.n; j++) {
      if (!(this.kkt.masked[j] || stiffness[j] > curvatures[j] || Math.abs(rhs[j]) <= noise[j])) return false;
    }
    return true;
  }

  /** @compiled if resident(out) */
  private writeWeights(out: Float64Array): void {
    for (let j = 0; j < out.length; j++) out[j] = this.weightOf(j);
  }

  private convexify(): boolean {
    this.dualShift = 0;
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

  private factorize(shift: number): ReturnType<KktSystem['factorize']> {
    const { kkt } = this;
    const own = kkt.shiftWeights;
    const inertia = spaceOf(this.problem).during((scratch) => {
      kkt.shiftWeights = shift > 0 ? scratch.reals(this.problem.n) : undefined;
      if (kkt.shiftWeights) this.writeWeights(kkt.shiftWeights);
      return kkt.factorize(shift, this.dualShift);
    });
    kkt.shiftWeights = own;
    return inertia;
  }
}
