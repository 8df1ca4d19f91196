import type { Monitor } from '../core/monitor.js';
import type { Outcome, Solver } from '../core/outcome.js';
import type { Problem, Start } from '../core/problem.js';
import { Code, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import type { Settings } from '../options/settings.js';
import { withFeasibility } from '../verdict/ranking.js';
import { PenalizedPairs } from './penalized-pairs.js';
import { reportingBack } from './transform.js';

type PairSettings = Pick<Settings, 'feastol' | 'feastol_abs' | 'opttol' | 'maxit'>;

const FIRST_PENALTY = 10;
const PENALTY_GROWTH = 10;
const LAST_PENALTY = 1e9;
/** Below this, both members of a pair count as zero; a barrier method leaves them near √μ. */
const NEARLY_ZERO = 1e-2;
const MOST_SWITCHES = 20;

/** Solves a Problem with complementarities through a solver of smooth ones, which `createInner` makes. */
export function withComplementarity(
  problem: Problem,
  settings: PairSettings,
  createInner: (smooth: Problem) => Solver,
): Solver {
  return problem.complements.length === 0 ? createInner(problem) : new PairSolver(problem, settings, createInner);
}

/**
 * Raises the penalty until it is clear which member of each pair vanishes. That choice is a smooth piece of the feasible
 * set, and solving on it meets the pairs exactly, with no penalty left to blur the optimality test.
 */
class PairSolver implements Solver {
  private readonly pairs: PenalizedPairs;
  private readonly inner: Solver;
  private readonly tolerance: number;

  constructor(
    private readonly problem: Problem,
    private readonly settings: PairSettings,
    createInner: (smooth: Problem) => Solver,
  ) {
    this.pairs = new PenalizedPairs(problem);
    this.pairs.readBounds();
    this.inner = createInner(this.pairs.problem);
    this.tolerance = Math.max(settings.feastol, settings.feastol_abs);
  }

  /** `maxit` limits the iterations of all the smooth solves together. */
  *solve(start: Start, outer: Monitor): Task<Outcome> {
    const last = outer.counts.iterations + (this.settings.maxit || Infinity);
    const stopRequested = (): boolean => outer.counts.iterations >= last || outer.stopRequested();
    const monitor = { ...reportingBack(outer, this.pairs, this.problem), stopRequested };
    const outcome = yield* this.raisePenalty(start, monitor);
    if (outcome.code !== Code.UserStop || outer.stopRequested()) return outcome;
    return { ...outcome, code: withFeasibility(Code.IterationLimit, outcome.feasible) };
  }

  private *raisePenalty(given: Start, monitor: Monitor): Task<Outcome> {
    const { pairs } = this;
    pairs.readBounds();
    let start = pairs.forward(given);
    let lastGap = Infinity;
    let best: Outcome | undefined;
    for (let penalty = FIRST_PENALTY; ; penalty *= PENALTY_GROWTH) {
      pairs.readBounds();
      pairs.penalty = penalty;
      const smooth = yield* this.inner.solve(start, monitor);
      const outcome = this.restore(smooth);
      if (outcome.code === Code.Optimal && penalty === FIRST_PENALTY) return outcome;
      if (statusOf(smooth.code) === 'limit') return withLimit(best, outcome);
      if (isHopeless(smooth.code)) return best ?? outcome;
      const gap = this.gap(outcome);
      // With too small a penalty the iterates may run away, and are then no place to go on from.
      if (smooth.code >= Code.NearlyOptimal) start = { x: smooth.x, lambda: smooth.lambda };
      const settled = gap < NEARLY_ZERO || gap > lastGap / 2;
      const exact = settled ? yield* this.solvePieces(smooth.x, start, monitor) : undefined;
      if (exact && (exact.code === Code.Optimal || exact.code === Code.Unbounded)) return exact;
      if (outcome.code === Code.Optimal) return outcome;
      for (const found of [outcome, exact]) if (found && this.improves(found, best)) best = found;
      if (exact && statusOf(exact.code) === 'limit') return withLimit(best, exact);
      if (penalty >= LAST_PENALTY) return best ?? outcome;
      lastGap = gap;
      monitor.emit?.({ type: 'note', text: `Raising the complementarity penalty to ${penalty * PENALTY_GROWTH}.` });
    }
  }

  /** Solves on the piece nearest x, and moves to a neighbouring piece for as long as that lowers the objective. */
  private *solvePieces(x: Float64Array, start: Start, monitor: Monitor): Task<Outcome> {
    const { pairs } = this;
    const { n } = this.problem;
    // For each new variable: whether its partner is held at the end, rather than itself at 0.
    const atEnd = Array.from(pairs.ends, (_, s) => pairs.distance(x, s) < x[n + s] && x[n + s] > x[n + (s ^ 1)]);
    let best: Outcome | undefined;
    pairs.penalty = 0;
    monitor.emit?.({ type: 'note', text: 'Solving with one member of each complementary pair held at its bound.' });
    for (let switches = 0; switches < MOST_SWITCHES; switches++) {
      this.holdPiece(atEnd);
      const smooth = yield* this.inner.solve({ x: start.x, lambda: start.lambda }, monitor);
      const outcome = this.restore(smooth);
      if (best && !this.improves(outcome, best)) {
        return statusOf(outcome.code) === 'limit' ? withLimit(best, outcome) : best;
      }
      if (outcome.code !== Code.Optimal || !this.switchCorners(smooth, atEnd)) return outcome;
      best = outcome;
      start = smooth;
    }
    return { ...best!, code: Code.FeasibleNoProgress };
  }

  private holdPiece(atEnd: readonly boolean[]): void {
    const { pairs } = this;
    const { lower, upper } = pairs.problem;
    pairs.readBounds();
    atEnd.forEach((held, s) => {
      const slack = this.problem.n + s;
      if (lower[slack] < 0 || upper[slack] === 0) return;
      if (held) lower[pairs.partner(s)] = upper[pairs.partner(s)] = pairs.ends[s];
      else upper[slack] = 0;
    });
  }

  /** Where both members vanish and the held one pulls away from its bound, holds the other. Says whether any did. */
  private switchCorners({ x, z }: Outcome, atEnd: boolean[]): boolean {
    const { pairs } = this;
    const { n } = this.problem;
    let switched = false;
    atEnd.forEach((held, s) => {
      if (!Number.isFinite(pairs.ends[s]) || atEnd[s ^ 1] || x[n + s] + pairs.distance(x, s) > NEARLY_ZERO) return;
      const pull = held ? z[pairs.partner(s)] * (s & 1 ? -1 : 1) : z[n + s];
      if (!(pull > this.settings.opttol)) return;
      atEnd[s] = !held;
      switched = true;
    });
    return switched;
  }

  private improves(outcome: Outcome, best: Outcome | undefined): boolean {
    if (!best) return outcome.feasible;
    const margin = this.settings.opttol * Math.max(1, Math.abs(best.objective));
    return outcome.feasible && outcome.objective < best.objective - margin;
  }

  /** The largest natural residual |x − mid(l, x − c, u)| of the pairs. */
  private gap({ x, constraints }: Pick<Outcome, 'x' | 'constraints'>): number {
    const { ends } = this.pairs;
    return this.problem.complements.reduce((largest, { row, variable: j }, k) => {
      return Math.max(largest, Math.abs(clamp(constraints[row], x[j] - ends[2 * k + 1], x[j] - ends[2 * k])));
    }, 0);
  }

  private restore(smooth: Outcome): Outcome {
    const point = this.pairs.back(smooth);
    const constraints = new Float64Array(this.problem.m);
    const objective = this.problem.values(point.x, constraints);
    const gap = this.gap({ x: point.x, constraints });
    const feasible = smooth.feasible && gap <= this.tolerance;
    const code = smooth.feasible && !feasible ? withFeasibility(smooth.code, false) : smooth.code;
    const feasibilityError = Math.max(smooth.feasibilityError, gap);
    const units = smooth.units && { ...smooth.units, variables: smooth.units.variables.slice(0, this.problem.n) };
    return { ...smooth, ...point, units, step: undefined, code, objective, constraints, feasible, feasibilityError };
  }
}

/** Whether a higher penalty could not change the ending. */
function isHopeless(code: Code): boolean {
  return statusOf(code) === 'infeasible' || code <= Code.LpSolverError;
}

/** The ending of a solve that met a limit, with the best feasible point if there was one before. */
function withLimit(best: Outcome | undefined, last: Outcome): Outcome {
  return best ? { ...best, code: withFeasibility(last.code, true) } : last;
}
