import { lazy } from '../core/lazy.js';
import { createMonitor, interruption, type Monitor } from '../core/monitor.js';
import type { Outcome } from '../core/outcome.js';
import { Degree, type Problem } from '../core/problem.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import { needCurvature } from '../nlp/curvature/create.js';
import { createSolver } from '../nlp/solver.js';
import { resolveSettings, type Settings } from '../options/settings.js';
import { withSumMultipliers } from '../reformulate/long-sums.js';
import { boundsAsRows } from '../transform/bounds-as-rows.js';
import { evaluateAt } from '../verdict/assess.js';
import { Feasibility } from '../verdict/feasibility.js';
import { refutesConvexRows } from '../verdict/infeasibility.js';
import { dependentRows } from './active-system.js';
import { elasticOf, type Elastic } from './elastic.js';
import { withEquations, type Linked } from './linked.js';
import { columnsOf, indicesWhere } from './select.js';
import { derivativesAt } from './derivatives.js';

/** A constraint (its row) or the bounds of a variable (m + its index). */
export type Requirement = number;

/** A number for each requirement, such as its multiplier: positive for its upper limit, and negative for its lower. */
export type Weights = ReadonlyMap<Requirement, number>;

/** What solving some requirements on their own showed. */
export type Verdict =
  | { readonly kind: 'conflict'; readonly weights: Weights }
  | { readonly kind: 'met'; readonly x: Float64Array }
  | { readonly kind: 'unknown' };

/** The smallest feasibility tolerance of a probe. */
const LEAST_TOLERANCE = 1e-9;
/** The multipliers of the elastic rows are at most 1. A bound with more than this has a part in a conflict. */
const LEANING = 1e-6;
/** One of this size is no zero that the barrier has kept positive. */
const CLEAR = 1e-3;
const ITERATIONS_A_PROBE = 100;
/** Setting up a probe costs about this many iterations. */
const SET_UP_COST = 3;
/** A barrier's multipliers are exact to about so many digits. Those of a network are then exactly ±1. */
const WEIGHT_DIGITS = 6;
/** The part of an iteration's cost that a smaller set does not save, as the whole model is evaluated. */
const EVALUATION_SHARE = 0.1;

/**
 * Tests subsets of the constraints and bounds for feasibility, within a budget of iterations and the solve's own
 * limits.
 */
export class Prober {
  /** In iterations on the whole model. */
  private lastCost = 0;
  private readonly problem: Problem;
  private readonly sums: number;
  private readonly settings: Settings;
  private readonly feasibility: Feasibility;
  /** The Jacobian at the point reached, which is where the probes start. */
  private readonly jacobian = lazy(() => derivativesAt(this.problem, this.near).jacobian);

  constructor(
    { problem, sums }: Linked,
    private readonly near: Float64Array,
    user: Settings,
    private readonly monitor: Monitor,
    private budget: number,
  ) {
    this.sums = sums;
    // A user who turned exact Hessians off may have a dense or a wrong one.
    this.problem = user.hessopt === 'exact' ? problem : { ...problem, hessian: undefined };
    this.feasibility = new Feasibility(problem, { ...user, feastol: Math.max(user.feastol, LEAST_TOLERANCE) });
    this.settings = resolveSettings({
      algorithm: 'direct',
      hessopt: this.problem.hessian ? 'exact' : 'lbfgs',
      honorbnds: user.honorbnds,
      opttol: 1e-8,
    });
  }

  get exhausted(): boolean {
    return this.budget <= 0 || this.isStopped;
  }

  private get isStopped(): boolean {
    return interruption(this.monitor, false) !== undefined;
  }

  /** Whether the budget would last for so many probes like the last. */
  affords(probes: number): boolean {
    return probes * this.lastCost <= this.budget;
  }

  /** Whether these multipliers prove, with no solve, that their own requirements conflict: Farkas's lemma, for linear rows. */
  isProof(weights: Weights): boolean {
    const { problem, near } = this;
    const { n, m, lower, upper, rowLower } = problem;
    if (!this.areLinear(weights)) return false;
    const box = {
      lower: lower.map((bound, j) => (weights.has(m + j) ? bound : -Infinity)),
      upper: upper.map((bound, j) => (weights.has(m + j) ? bound : Infinity)),
    };
    const rounded = rowLower.map((_, i) => Number((weights.get(i) ?? 0).toPrecision(WEIGHT_DIGITS)));
    const at = evaluateAt(problem, near);
    const all = withSumMultipliers(problem, new Float64Array(n), at.jacobian, rounded.subarray(0, m - this.sums));
    return refutesConvexRows(problem, at, all, box);
  }

  /**
   * Whether a linear conflict is irreducible by its rank: these multipliers are its only dependence, and none is 0, so any
   * smaller set is independent and can be met (Gleeson and Ryan 1990).
   */
  isIrreducible(weights: Weights): boolean {
    const { n, m, jacobianPattern } = this.problem;
    if (!this.areLinear(weights) || [...weights.values()].some((weight) => Math.abs(weight) < CLEAR)) return false;
    const rows = this.rowsFor([...weights.keys()]).slice(1);
    const variables = columnsOf(jacobianPattern, rows, n).filter((j) => !weights.has(m + j));
    return dependentRows({ rows, variables, n, jacobian: { ...jacobianPattern, value: this.jacobian() } }).length === 0;
  }

  private rowsFor(set: readonly Requirement[]): number[] {
    const rows = set.filter((item) => item < this.problem.m);
    return withEquations(this.problem, this.sums, rows);
  }

  private isSum(item: number): boolean {
    return item >= this.problem.m - this.sums && item < this.problem.m;
  }

  private areLinear(weights: Weights): boolean {
    const { m, rowDegree } = this.problem;
    return [...weights.keys()].every((item) => item >= m || rowDegree[item] === Degree.Linear);
  }

  /** Then a bound that is left out of a set still holds, and a conflict counts only if it does not lean on one. */
  private get keepsBounds(): boolean {
    return this.settings.honorbnds === 'always';
  }

  *probe(set: readonly Requirement[], patience = ITERATIONS_A_PROBE): Task<Verdict> {
    if (this.exhausted) return { kind: 'unknown' };
    const { problem } = this;
    const rows = this.rowsFor(set);
    if (rows.length === 0) return { kind: 'met', x: this.near };

    // One point that meets the set settles the question, so the solve need not converge.
    let witness: Float64Array | undefined;
    const all = set.concat(rows.filter((i) => this.isSum(i)));
    const elastic = elasticOf(problem, rows, this.near, (x, c) => {
      if (!witness && this.isMet(all, x, c)) witness = x.slice();
    });
    this.impose(set, rows, elastic);
    const outcome = yield* this.solve(
      elastic,
      Math.min(patience, this.budget / this.costOf(elastic)),
      () => witness !== undefined,
    );
    return witness ? { kind: 'met', x: witness } : this.verdictOf(set, rows, elastic, outcome);
  }

  /**
   * The shifts of these requirements' limits, of least 1-norm, that make the whole model feasible. Half a solve tells
   * nothing, so this one may overdraw the budget.
   */
  *leastShifts(yielding: readonly Requirement[]): Task<Weights | undefined> {
    if (this.isStopped || (this.keepsBounds && yielding.some((item) => item >= this.problem.m))) return undefined;
    const { n, m, lower, upper, rowLower, rowUpper } = this.problem;
    const yields = new Set(yielding.filter((item) => !this.isSum(item)));
    const isLimited = (i: number): boolean => rowLower[i] > -Infinity || rowUpper[i] < Infinity;
    // In `boundsAsRows`, the bounds of variable j are the row m + j.
    const rows = indicesWhere(m + n, (item) => (item < m ? isLimited(item) : yields.has(item)));
    const elastic = elasticOf(boundsAsRows(this.problem).problem, rows, this.near, () => undefined);
    const { problem: sub, variables } = elastic;
    const slackOf = (r: number): number => variables.length + 2 * r;
    rows.forEach((item, r) => {
      [sub.rowLower[r], sub.rowUpper[r]] =
        item < m ? [rowLower[item], rowUpper[item]] : [lower[item - m], upper[item - m]];
      if (!yields.has(item)) sub.upper.fill(0, slackOf(r), slackOf(r + 1));
    });
    variables.forEach((j, position) => {
      [sub.lower[position], sub.upper[position]] = yields.has(m + j) ? [-Infinity, Infinity] : [lower[j], upper[j]];
    });
    const { code, x } = yield* this.solve(elastic, ITERATIONS_A_PROBE, () => false);
    return code === Code.Optimal
      ? new Map(rows.map((item, r) => [item, x[slackOf(r) + 1] - x[slackOf(r)]]))
      : undefined;
  }

  /** Of one iteration. */
  private costOf({ problem: sub }: Elastic): number {
    return EVALUATION_SHARE + Math.min(1, sub.m / this.problem.m);
  }

  private *solve(elastic: Elastic, allowed: number, isSettled: () => boolean): Task<Outcome> {
    const { monitor } = this;
    const own = createMonitor({
      deadline: monitor.deadline,
      stopRequested: () => isSettled() || own.counts.iterations >= allowed || monitor.stopRequested(),
    });
    yield* needCurvature(this.settings);
    const outcome = yield* createSolver(elastic.problem, this.settings).solve({ x: this.startOf(elastic) }, own);
    const { iterations, factorizations } = own.counts;
    this.lastCost = this.costOf(elastic) * (Math.max(iterations, factorizations) + SET_UP_COST);
    this.budget -= this.lastCost;
    return outcome;
  }

  private isMet(set: readonly Requirement[], x: Float64Array, c: Float64Array): boolean {
    const { m } = this.problem;
    const at = { x, constraints: c, jacobian: this.jacobian() };
    return set.every((k) => (k < m ? this.feasibility.rowExcess(at, k) : this.feasibility.boundExcess(x, k - m)) <= 1);
  }

  private impose(set: readonly Requirement[], rows: readonly number[], { problem: sub, variables }: Elastic): void {
    const { m, lower, upper, rowLower, rowUpper } = this.problem;
    const kept = new Set(set);
    rows.forEach((i, r) => {
      sub.rowLower[r] = rowLower[i];
      sub.rowUpper[r] = rowUpper[i];
      if (this.isSum(i)) sub.upper.fill(0, variables.length + 2 * r, variables.length + 2 * r + 2);
    });
    variables.forEach((j, position) => {
      sub.lower[position] = kept.has(m + j) || this.keepsBounds ? lower[j] : -Infinity;
      sub.upper[position] = kept.has(m + j) || this.keepsBounds ? upper[j] : Infinity;
    });
  }

  /** The start is perturbed, since the point of least violation may be a saddle point of the smaller problem. */
  private startOf({ problem: sub, variables }: Elastic): Float64Array {
    const y = new Float64Array(sub.n);
    variables.forEach((j, position) => {
      const nudge = 1e-2 * Math.sin(1 + j) * Math.max(1e-2, Math.abs(this.near[j]));
      y[position] = clamp(this.near[j] + nudge, sub.lower[position], sub.upper[position]);
    });
    const c = new Float64Array(sub.m);
    sub.values(y, c);
    c.forEach((value, r) => {
      y[variables.length + 2 * r] = value < sub.rowLower[r] ? sub.rowLower[r] - value : 0;
      y[variables.length + 2 * r + 1] = value > sub.rowUpper[r] ? value - sub.rowUpper[r] : 0;
    });
    return y;
  }

  private verdictOf(set: readonly Requirement[], rows: number[], { variables }: Elastic, outcome: Outcome): Verdict {
    const converged = outcome.code === Code.Optimal || (outcome.feasible && outcome.optimalityError <= 1e-6);
    if (!converged) return { kind: 'unknown' };
    const weights = new Map(set.map((item) => [item, 0]));
    rows.forEach((i, r) => this.isSum(i) || weights.set(i, outcome.lambda[r]));
    for (const [position, j] of variables.entries()) {
      if (weights.has(this.problem.m + j)) weights.set(this.problem.m + j, outcome.z[position]);
      else if (this.keepsBounds && Math.abs(outcome.z[position]) > LEANING) return { kind: 'unknown' };
    }
    return { kind: 'conflict', weights };
  }
}
