import type { Outcome } from '../../core/outcome.js';
import { Degree, type Box, type Problem, type Start } from '../../core/problem.js';
import { addTransposed, type Row } from '../../core/sparse.js';
import { Code, statusOf } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import type { LinearProgram } from '../../lp/linear-model.js';
import { linearProgramOf } from '../../lp/linearize.js';
import { ULPS } from '../../safe/rounding.js';
import { copyInto } from '../box.js';
import { largestActivity, packRows } from '../rows.js';
import type { SearchState } from '../state.js';
import { ConicSubsolver } from '../subproblems/conic.js';
import { resized, withRows } from '../subproblems/derived.js';
import { withFixableBounds } from '../subproblems/kinks.js';
import { isSolved, Subsolver, type Method } from '../subproblems/subsolver.js';
import { EMPTY, FAILED, type Relaxation, type Relaxed } from './relaxation.js';

/** A relaxation solved by a nonlinear algorithm, whose analysis and work arrays last until cuts are added. */
export class NonlinearRelaxation implements Relaxation {
  private cuts: Row[] = [];
  private current: { problem: Problem; linear: LinearProgram; original: Problem; solver: Subsolver } | undefined;

  constructor(
    private readonly base: Problem,
    private readonly state: SearchState,
    private readonly method: Method,
  ) {}

  *solve(box: Box, start: Start): Task<Relaxed> {
    const { problem, solver } = this.restrictTo(box);
    return this.relaxedOf(problem, yield* solver.solveWithRetries(fitted(start, problem)));
  }

  *trial(box: Box, start: Start, maxIterations: number): Task<Relaxed> {
    const { problem, solver } = this.restrictTo(box);
    return this.relaxedOf(problem, yield* solver.solve(fitted(start, problem), maxIterations));
  }

  addCuts(cuts: readonly Row[]): void {
    this.cuts = this.cuts.concat(cuts);
    this.current = undefined;
  }

  /**
   * Branching can leave rows that force a variable to its bound, so that the interior is empty. Here such variables are
   * fixed, singleton rows become bounds, and redundant rows lose their sides. No sparsity pattern changes.
   */
  private restrictTo(box: Box): { problem: Problem; solver: Subsolver } {
    const { problem, linear, original, solver } = (this.current ??= this.build());
    const simplifies = problem.complements.length === 0;
    copyInto(problem, original);
    for (let j = 0; j < problem.n; j++) {
      if (!problem.integer[j] && !(simplifies && box.lower[j] === box.upper[j])) continue;
      problem.lower[j] = box.lower[j];
      problem.upper[j] = box.upper[j];
    }
    for (const j of this.state.sets.members) {
      if (box.lower[j] === 0 && box.upper[j] === 0) problem.lower[j] = problem.upper[j] = 0;
    }
    for (let i = 0; simplifies && i < problem.m; i++) {
      if (problem.rowDegree[i] !== Degree.Linear) continue;
      const needed = !turnIntoBound(linear, i, problem) && canBeViolated(linear, i, problem);
      problem.rowLower[i] = needed ? original.rowLower[i] : -Infinity;
      problem.rowUpper[i] = needed ? original.rowUpper[i] : Infinity;
    }
    return { problem, solver };
  }

  private relaxedOf(problem: Problem, outcome: Outcome | undefined): Relaxed {
    if (!outcome) return FAILED;
    const { state } = this;
    const { x, lambda, z, objective, code } = outcome;
    if (statusOf(code) === 'infeasible') return EMPTY;
    if (code === Code.Optimal || (isSolved(outcome) && descentLeft(problem, outcome) <= state.noise(objective))) {
      const gap = dualityGap(z, x, problem.lower, problem.upper);
      const rowGap = dualityGap(lambda, outcome.constraints, problem.rowLower, problem.rowUpper);
      return { status: 'solved', bound: objective - Math.max(0, gap + rowGap), objective, point: { x, lambda, z } };
    }
    const status = code === Code.Unbounded ? 'unbounded' : 'failed';
    return { status, bound: -Infinity, objective, point: x.every(Number.isFinite) ? { x, lambda, z } : undefined };
  }

  private build(): NonNullable<NonlinearRelaxation['current']> {
    const { base, state } = this;
    const cuts = packRows(this.cuts);
    const original = withRows(base, cuts);
    const problem = {
      ...withFixableBounds(original),
      rowLower: original.rowLower.slice(),
      rowUpper: original.rowUpper.slice(),
    };
    const conic = base === state.problem ? ConicSubsolver.of(problem, state, cuts) : undefined;
    const solver = new Subsolver(problem, state, this.method, conic);
    return { problem, original, linear: linearProgramOf(original), solver };
  }
}

function fitted({ x, lambda, z }: Start, { m }: Problem): Start {
  return { x, z, lambda: lambda && (lambda.length === m ? lambda : resized(lambda, m)) };
}

function canBeViolated(linear: LinearProgram, i: number, box: Box): boolean {
  const exceeds = (side: number, bound: number): boolean =>
    bound < Infinity && !(largestActivity(linear, i, side, box).value <= bound + ULPS * Math.abs(bound));
  return exceeds(1, linear.rowUpper[i]) || exceeds(-1, -linear.rowLower[i]);
}

/** Turns a row with one free variable into bounds on it, unless they would cross. Returns whether it did. */
function turnIntoBound({ matrix, rowLower, rowUpper }: LinearProgram, i: number, { lower, upper }: Box): boolean {
  let free = -1;
  let rest = 0;
  for (let k = matrix.start[i]; k < matrix.start[i + 1]; k++) {
    const j = matrix.column[k];
    if (lower[j] === upper[j]) rest += matrix.value[k] * lower[j];
    else if (free >= 0) return false;
    else free = k;
  }
  if (free < 0 || !(Math.abs(matrix.value[free]) > 1e-9)) return false;
  const [a, j] = [matrix.value[free], matrix.column[free]];
  const least = Math.max(lower[j], ((a > 0 ? rowLower[i] : rowUpper[i]) - rest) / a);
  const most = Math.min(upper[j], ((a > 0 ? rowUpper[i] : rowLower[i]) - rest) / a);
  if (!(least <= most)) return false;
  lower[j] = least;
  upper[j] = most;
  return true;
}

/**
 * How much the linearised Lagrangian can fall within the bounds or, for an unbounded variable, within its own
 * magnitude.
 */
function descentLeft({ n, lower, upper, jacobianPattern, derivatives }: Problem, { x, lambda, z }: Outcome): number {
  const gradient = new Float64Array(n);
  const jacobian = new Float64Array(jacobianPattern.column.length);
  derivatives(x, gradient, jacobian);
  addTransposed(jacobianPattern, jacobian, lambda, gradient);
  return gradient.reduce((sum, entry, j) => {
    const room = entry + z[j] > 0 ? x[j] - lower[j] : upper[j] - x[j];
    return sum + Math.abs(entry + z[j]) * (room < Infinity ? room : Math.max(1, Math.abs(x[j])));
  }, 0);
}

/** By how much the objective exceeds the Lagrangian, which is the bound that a stationary point proves. */
function dualityGap(multipliers: Float64Array, values: Float64Array, lower: Float64Array, upper: Float64Array): number {
  let gap = 0;
  for (let i = 0; i < values.length; i++) {
    const term = multipliers[i] * ((multipliers[i] > 0 ? upper[i] : lower[i]) - values[i]);
    if (Number.isFinite(term)) gap += term;
  }
  return gap;
}
