import { interruption, now, silenced, type Monitor } from '../../core/monitor.js';
import type { Problem, Start } from '../../core/problem.js';
import { Code, statusOf } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { clamp, violation } from '../../core/vector.js';
import { brief, listed } from '../../diagnose/wording.js';
import { rowName, variableName } from '../../graph/algebraic-model.js';
import { algorithmFor } from '../../nlp/solver.js';
import type { Settings } from '../../options/settings.js';
import type { Differences } from '../../transform/finite-differences.js';
import type { Terrain } from '../../transform/plateau.js';
import { isBinding, isWeak, rowsOf, variablesOf } from '../../verdict/activity.js';
import { evaluateAt } from '../../verdict/assess.js';
import { toleranceOf } from '../../verdict/kkt-errors.js';
import { neighbourOf } from '../../verdict/feasibility.js';
import { KktErrors } from '../../verdict/kkt-errors.js';
import { withFeasibility } from '../../verdict/ranking.js';
import { resolutionAt } from '../../verdict/verdict.js';
import { ContinuousSolver, type ContinuousModel } from '../continuous.js';
import type { Calls } from '../derivatives.js';
import { resultOf, type Answer } from '../result.js';
import { Incumbent } from './incumbent.js';
import { Probe, type Site } from './probe.js';

/** How often a solve goes on from a point that a probe found. */
const MOST_ROUNDS = 8;
/** An objective that tends to 0 has vanished at this share of its fall from the start, or of 1. */
const VANISHED = 1e-18;
/** A fall must be this many times the noise to be real. */
const REAL = 10;
/** Of a variable's size: a move that is none, and the nudge off a start that may be a saddle. */
const UNMOVED = 1e-7;
const NUDGE = 0.03;

/** Thrown in place of a call that a limit forbids. */
class LimitReached {}

/** A continuous solve whose derivatives are differences. It keeps its limits between calls, and probes where it stops. */
export class BlackBoxSolver {
  private readonly incumbent: Incumbent;
  private readonly problem: Problem;
  private solver: ContinuousSolver | undefined;

  constructor(
    private readonly model: ContinuousModel,
    private readonly settings: Settings,
    private readonly differences: Differences,
    private readonly calls: Calls = {},
  ) {
    this.incumbent = new Incumbent(model.problem, settings);
    this.problem = { ...this.incumbent.problem, isNoisy: () => differences.isNoisy(model.problem.m) };
  }

  *solve(start: Start, outer: Monitor): Task<Answer> {
    const { incumbent, calls } = this;
    const monitor = incumbent.begin(outer);
    const task = this.solveAndProbe(start, monitor);
    let limit: Code | undefined;
    const guard = (): void => {
      if (incumbent.best && (limit = interruption(monitor, false)) !== undefined) throw new LimitReached();
    };
    // Other solves of the same model may run in the pauses.
    for (; ; yield) {
      calls.before = guard;
      try {
        const step = task.next();
        if (step.done) return this.withWarnings(step.value, monitor);
      } catch (error) {
        this.solver = undefined;
        if (!(error instanceof LimitReached)) throw error;
        const best = incumbent.best!;
        return { ...best, code: withFeasibility(limit!, best.feasible), method: algorithmFor(this.settings) };
      } finally {
        calls.before = undefined;
      }
    }
  }

  private *solveAndProbe(start: Start, monitor: Monitor): Task<Answer> {
    const { model, problem, settings } = this;
    const reference = model.reference === model.problem ? problem : model.reference;
    const solver = (this.solver ??= new ContinuousSolver({ ...model, problem, reference }, settings));
    const origin = start.x.map((value, j) => clamp(value, problem.lower[j], problem.upper[j]));
    const iterationsBefore = monitor.counts.iterations;
    const startHeight = problem.values(origin, new Float64Array(problem.m));
    let answer = yield* solver.solve(start, monitor);
    for (let round = 0; this.isInDoubt(answer); round++) {
      const site = this.siteOf(answer, origin, start.z ? Infinity : startHeight, monitor);
      const probe = new Probe(this.terrainAt(answer, monitor), site);
      const lower = yield* probe.lower();
      const { stranded } = probe;
      const isSpent = settings.maxit > 0 && monitor.counts.iterations - iterationsBefore >= settings.maxit;
      if (lower && (round === MOST_ROUNDS || isSpent)) return { ...answer, code: Code.FeasibleNoProgress };
      // Without a lower point to go on from, a second start may still show one.
      const retry = site.isHeld
        ? this.nudged(site)
        : stranded.length > 0 && answer.x.map((value, j) => (stranded.includes(j) ? origin[j] : value));
      const next = lower ?? (round === 0 && !start.z && !isSpent && retry);
      if (!next) return this.concluded(answer, stranded, monitor);
      if (lower) monitor.emit?.({ type: 'note', text: 'A probe found a lower point; going on from there.' });
      const later = yield* solver.solve({ x: next }, lower ? monitor : silenced(monitor));
      if (later.feasible && later.objective < answer.objective - site.resolution) answer = later;
      else if (lower) return { ...answer, code: interruption(monitor, true) ?? Code.FeasibleNoProgress };
      else return this.concluded(answer, stranded, monitor);
    }
    return answer;
  }

  /** Exact second derivatives have shown the kind of point already, and a promise of convexity settles it. */
  private isInDoubt({ code }: Answer): boolean {
    const { hessopt, convex } = this.settings;
    if (hessopt === 'exact' || convex === 'yes' || this.problem.complements.length > 0) return false;
    return statusOf(code) === 'optimal' || statusOf(code) === 'feasible';
  }

  private siteOf(answer: Answer, start: Float64Array, startHeight: number, monitor: Monitor): Site {
    const { problem, differences } = this;
    const { x, objective, lambda, z } = answer;
    const at = { ...evaluateAt(problem, x), lambda, z: z.slice() };
    const errors = new KktErrors(problem, this.settings);
    errors.measure(at);
    const fall = Number.isNaN(startHeight) ? Infinity : Math.abs(startHeight - objective);
    const noise = Math.max(differences.noiseAt(x), Number.EPSILON * Math.abs(objective));
    const vanished = VANISHED * Math.min(1, Math.abs(startHeight - objective) || 0);
    const resolution =
      resolutionAt(problem, at, toleranceOf(this.settings), fall) + errors.gap + REAL * noise + vanished;
    const isNoisy = differences.isNoisy(problem.m);
    const result = resultOf(answer, problem, monitor, 0);
    const [rows, variables] = [rowsOf(problem, result), variablesOf(problem, result)];
    const steps = differences.steps.map((step, j) => (isBinding(variables, j) ? 0 : step));
    const isHeld = rows.value.some((_, i) => isBinding(rows, i));
    return {
      x,
      height: objective,
      start,
      steps,
      isWeak: (j) => isWeak(variables, j),
      isHeld,
      noise,
      isNoisy,
      resolution,
    };
  }

  /** The objective, where the bounds hold and no row is further off than at the answer. */
  private terrainAt({ constraints }: Answer, monitor: Monitor): Terrain {
    const { lower, upper, rowLower, rowUpper, values } = this.problem;
    const rows = constraints.slice();
    const isInside = (x: Float64Array): boolean => x.every((value, j) => value >= lower[j] && value <= upper[j]);
    const excess = (of: Float64Array, i: number): number => violation(of[i], rowLower[i], rowUpper[i]);
    return {
      lower,
      upper,
      expect: (points) => this.calls.expect?.(points.filter(isInside)),
      value(x) {
        if (!isInside(x) || now() >= monitor.deadline) return NaN;
        const objective = values(x, rows);
        return rows.every((value, i) => Number.isFinite(value) && excess(rows, i) <= excess(constraints, i))
          ? objective
          : NaN;
      },
    };
  }

  /** Binding rows leave no straight line to probe along. A variable that never moved may be held by a symmetry. */
  private nudged({ x, start, steps }: Site): Float64Array | undefined {
    const size = (j: number): number => Math.abs(x[j]) || 1;
    const isUnmoved = (j: number): boolean => Math.abs(x[j] - start[j]) <= UNMOVED * Math.max(1, size(j));
    if (!steps.some((step, j) => step > 0 && isUnmoved(j))) return undefined;
    const sizes = x.map((_, j) => (isUnmoved(j) ? Math.abs(start[j]) || 1 : size(j)));
    return neighbourOf(this.problem, x, sizes, NUDGE);
  }

  /** A probe that the clock cut short has confirmed nothing. */
  private concluded(answer: Answer, stranded: readonly number[], monitor: Monitor): Answer {
    if (now() >= monitor.deadline) return { ...answer, code: Code.TimeLimitFeasible };
    const names = listed(stranded.map((j) => variableName(this.model.names, j)));
    const text = `The objective is flat in ${names} here, so other values are as good nearby, and may be better further off.`;
    if (stranded.length > 0) monitor.emit?.({ type: 'warning', text });
    return answer;
  }

  private withWarnings(answer: Answer, { emit }: Monitor): Answer {
    const { differences, model } = this;
    const noisy = Array.from(differences.noise.keys()).filter((i) => differences.isNoisy(i));
    const nameOf = (i: number): string => (i === model.problem.m ? 'the objective' : rowName(model.names, i));
    const levels = listed(noisy.map((i) => `${brief(differences.noise[i], 1)} in ${nameOf(i)}`));
    const text = `The values are rounded or noisy, by about ${levels}. That limits the accuracy of the answer.`;
    if (noisy.length > 0) emit?.({ type: 'warning', text });
    return answer;
  }
}
