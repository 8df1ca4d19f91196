// Solves a model with differential equations on finer and finer meshes, until its trajectories are true between the points.
import { now } from '../core/monitor.js';
import type { Result as PlainResult } from '../core/result.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import { allFinite } from '../core/vector.js';
import { brief, counted } from '../diagnose/wording.js';
import { type Check, check, checkMesh } from '../dynamics/check.js';
import { numbersOn, ownLayout } from '../dynamics/layout.js';
import { carriedMultipliers } from '../dynamics/multipliers.js';
import { Refinement, type Request } from '../dynamics/refinement.js';
import { simulatedStart } from '../dynamics/simulated-start.js';
import { Splitter } from '../dynamics/splitter.js';
import { type Statement, statementsOf } from '../dynamics/statement.js';
import { Tracers } from '../dynamics/tracer.js';
import type { Taken } from '../modelling/draft.js';
import type { Mesh } from '../modelling/mesh.js';
import type { Transcript } from '../modelling/transcript.js';
import type { SolveOptions } from './options.js';
import type { Result } from './result.js';
import { solveSource } from './solver.js';
import type { Ending, Source } from './source.js';

/** A mesh with a larger error does not even show the motions. */
const GROSS = 1e-2;
/** A trajectory with a larger error, and one beyond its tolerance, is not feasible. */
const WRONG = 1e-3;
/** At most so many meshes, with in all so many collocation points and so many times those of the first. */
const MOST = { meshes: 30, points: 40_000, times: 40 };
/** A mesh may be too coarse to have a solution. So many such are refined, and more while they are grossly wrong. */
const FAILURES = { usual: 2, gross: 5 };
/** A larger barrier drives a path far from the start that its mesh was made for. */
const REFINED_BARRIER = 1e-4;
/** A path that breaks a limit on so many meshes has no way round it. */
const MOST_BREACHES = 10;
/** Held controls are to blame for the cost if free ones would save this share of it. */
const HOLD_COSTS = 0.5;
/** Finding that out only adds to an answer that is already true, so it gets so many iterations. */
const HOLD_ITERATIONS = 200;

/** Each limit's codes, with a feasible point and without. */
const LIMITS: Code[][] = [
  [Code.IterationLimitFeasible, Code.IterationLimit],
  [Code.TimeLimitFeasible, Code.TimeLimit],
  [Code.EvaluationLimitFeasible, Code.EvaluationLimit],
  [Code.NodeLimitFeasible, Code.NodeLimit],
  [Code.SolveLimitFeasible, Code.SolveLimit],
  [Code.UserStop, Code.UserStop],
];

/** One solve. Its `whole` result has the refinement's variables and rows too. */
interface Round {
  readonly result: Result;
  readonly whole: PlainResult;
  readonly ending: Ending;
  readonly refinement?: Refinement;
}

interface Checked extends Round {
  readonly checks: readonly Check[];
  /** The check that is the furthest beyond its tolerance, and that as a multiple of it. */
  readonly worst: Check;
  readonly excess: number;
}

/** So that a later goal can begin where the last has ended. */
const ROUNDS = new WeakMap<Result, Round>();

export class MeshSolver {
  private readonly began: number;
  private readonly results: Result[] = [];
  private readonly warnings: string[] = [];
  private statements: Statement[] = [];
  private tracers!: Tracers;
  private mostIterations = Infinity;

  constructor(
    private readonly source: Source & { readonly taken: Taken },
    private readonly systems: readonly Transcript[],
    private readonly options: SolveOptions,
  ) {
    this.began = source.began ?? now();
  }

  async solve(from?: Result): Promise<Result> {
    const { source, options, systems } = this;
    const earlier = from && ROUNDS.get(from);
    const { model } = source.taken;
    this.tracers = new Tracers(source.systems!, model, model.start);
    this.statements = statementsOf(systems, source.taken, this.tracers, (text) => this.warnings.push(text));
    const prepared = earlier?.refinement ? this.refine(earlier, this.meshesOf(earlier)) : this.simulated(false);
    const first = await this.solveOn(prepared, options);
    if (this.statements.length === 0 || !isPoint(first)) return this.finish(first);

    const coarse = this.checked(first);
    const [best, last] = await this.refineUntilTrue(coarse, options);
    if (!best) return this.unsolved(coarse, last);
    ROUNDS.set(best.result, best);
    return this.finish(best, best.excess > 1 ? this.unmended(best, last) : await this.blameHolds(coarse, best));
  }

  /** Returns the feasible round with the least error, and the last one. */
  private async refineUntilTrue(
    first: Checked,
    options: SolveOptions,
    isReleased = false,
  ): Promise<[Checked | undefined, Round]> {
    const pointsOf = (meshes: readonly Mesh[]): number => meshes.reduce((sum, { places }) => sum + places.length, 0);
    let points = MOST.points + MOST.times * pointsOf(this.meshesOf(first));
    const splitters = this.statements.map(({ system }) => new Splitter(system.tolerance));
    let best: Checked | undefined;
    let [round, failures, breaches] = [first, 0, 0];
    for (let count = 1; ; count++) {
      const { feasible, status } = round.result;
      if (feasible && !(best && best.excess < round.excess)) best = round;
      // Lazy constraints are stated on the user's own mesh.
      if (round.excess <= 1 || status === 'limit' || count === MOST.meshes || this.source.lazyConstraints)
        return [best, round];
      if (!feasible && failures++ >= (round.worst.error > GROSS ? FAILURES.gross : FAILURES.usual))
        return [best, round];
      if (round.worst.error > Math.max(WRONG, round.worst.ofEquations) && ++breaches > MOST_BREACHES)
        return [best, round];
      const meshes = this.meshesOf(round).map((mesh, k) => splitters[k].refined(mesh, round.checks[k].errors));
      if ((points -= pointsOf(meshes)) < 0) return [best, round];

      const isLost = !round.refinement && (!feasible || round.checks.some(({ ofEquations }) => ofEquations > GROSS));
      const refinement =
        (isLost && this.simulated(true)) || this.refine(feasible ? round : undefined, meshes, isReleased);
      const sizes = Array.from(
        refinement.layouts,
        ([{ name }, { mesh }]) => `${name} on ${counted(mesh.degrees.length, 'interval')}`,
      );
      round.ending.emit({
        type: 'note',
        text: `Here ${round.worst.message}. Solving again, with ${sizes.join(' and ')}.`,
      });
      let next = await this.solveOn(refinement, options, feasible && !isLost && !isReleased ? round : undefined);
      // A path through an obstacle is a poor start for one around it.
      if (feasible && !next.result.feasible && next.result.status !== 'limit')
        next = await this.solveOn(this.refine(undefined, meshes, isReleased), options);
      if (!isPoint(next)) return [best, next];
      round = this.checked(next);
    }
  }

  /** The model on these meshes, which starts at a round's point, or else at the user's starts. */
  private refine(from: Round | undefined, meshes: readonly Mesh[], isReleased = false): Refinement {
    const { taken } = this.source;
    const x = from?.whole.x ?? taken.model.start;
    const requests = this.statements.map((statement, k): Request => {
      const { system, mayRelease } = statement;
      const start = from?.refinement?.coursesOf(system, x) ?? numbersOn(system, ownLayout(system), taken.model, x);
      return { statement, mesh: meshes[k], start, isReleased: isReleased && mayRelease };
    });
    return new Refinement(taken, requests, this.tracers, x);
  }

  /** The model on the steps of a simulation, if one helps. The user's own intervals are tried first, until they `haveFailed`. */
  private simulated(haveFailed: boolean): Refinement | undefined {
    const { taken, lazyConstraints } = this.source;
    const x = taken.model.start.slice();
    const found = this.statements.map((statement) =>
      lazyConstraints || (statement.system.given === 'none') === haveFailed
        ? undefined
        : simulatedStart(statement, taken.model, x),
    );
    if (!found.some(Boolean)) return undefined;
    const requests = this.statements.map((statement, k) => {
      const { system } = statement;
      return found[k] ?? { statement, mesh: system.mesh, start: numbersOn(system, ownLayout(system), taken.model, x) };
    });
    return new Refinement(taken, requests, this.tracers, x);
  }

  private get iterations(): number {
    return this.results.reduce((sum, { counts }) => sum + counts.iterations, 0);
  }

  private meshesOf({ refinement }: Round): Mesh[] {
    return this.statements.map(({ system }) => (refinement?.layouts.get(system) ?? system).mesh);
  }

  /** It begins with the multipliers of `warm`. */
  private async solveOn(refinement: Refinement | undefined, options: SolveOptions, warm?: Round): Promise<Round> {
    const { source, began } = this;
    const { onProgress } = options;
    const own: SolveOptions['onProgress'] = (progress) =>
      onProgress!('x' in progress ? { ...progress, x: progress.x.slice(0, refinement!.size) } : progress);
    let taken = refinement?.taken ?? source.taken;
    if (warm)
      taken = { ...taken, model: { ...taken.model, ...carriedMultipliers(warm.whole, warm.refinement, refinement!) } };
    const complete: Source['complete'] = (given) => {
      const left = Math.min(given.maxit || Infinity, this.mostIterations) - this.iterations;
      const barrier = refinement && { bar_initmu: REFINED_BARRIER };
      return source.complete({ ...barrier, ...given, ...(left < Infinity && { maxit: Math.max(1, left) }) });
    };
    let ending!: Ending;
    const onEnd = (given: Ending): void => void (ending = given);
    const result = await solveSource(
      { ...source, taken, refinement, complete, began, onEnd },
      refinement && onProgress ? { ...options, onProgress: own } : options,
    );
    this.results.push(result);
    return {
      result,
      refinement,
      ending,
      whole: refinement ? result.showing((whole) => refinement.ownFields(whole)) : result,
    };
  }

  private checked(round: Round): Checked {
    const { statements, source } = this;
    const checks = statements.map((statement) =>
      (round.result.feasible ? check : checkMesh)(
        statement,
        round.refinement?.layouts.get(statement.system) ?? ownLayout(statement.system),
        source.taken.model,
        round.whole.x,
      ),
    );
    const excesses = checks.map(({ error }, k) => error / statements[k].system.tolerance);
    const excess = Math.max(...excesses);
    return { ...round, checks, excess, worst: checks[excesses.indexOf(excess)] };
  }

  /** No mesh had a feasible point. The user's own has the diagnosis in the user's names. */
  private unsolved(coarse: Checked, last: Round | Checked): Result {
    if (last.result.status !== 'infeasible') return this.finish(last);
    const shown = coarse.result.status === 'infeasible' ? coarse : last;
    if (!('worst' in last) || last.worst.error <= GROSS) return this.finish(shown);
    const message = `No mesh that was tried has a feasible point, but a finer one may: ${last.worst.message}.`;
    return this.finish(shown, { code: Code.InfeasibleNoProgress, feasible: false, message });
  }

  private unmended({ worst }: Checked, { result }: Round): Verdict {
    const isWrong = worst.error > WRONG;
    const limit = LIMITS.find((codes) => codes.includes(result.code))?.[Number(isWrong)];
    const code = limit ?? (isWrong ? Code.InfeasibleNoProgress : Code.NearlyOptimal);
    const cause = limit
      ? messageOf(limit)
      : this.source.lazyConstraints
        ? 'With lazy constraints, a mesh is not refined.'
        : result.feasible
          ? 'Finer meshes did not mend it.'
          : 'No solution was found on a finer mesh.';
    const size = isWrong ? 'is wrong' : 'misses its tolerance';
    return {
      code,
      feasible: !isWrong,
      message: `The trajectory ${size} between its points: ${worst.message}. ${cause}`,
    };
  }

  /** A count of intervals that are too long even to show the states may be meant as a mesh, and not as a limit on the controls. */
  private async blameHolds(coarse: Checked, best: Checked): Promise<Verdict | undefined> {
    const suspect = this.statements.find(
      ({ mayRelease, system }, k) => mayRelease && system.given === 'count' && coarse.checks[k].ofEquations > GROSS,
    );
    if (!suspect || best.result.status !== 'optimal') return undefined;
    this.mostIterations = this.iterations + HOLD_ITERATIONS;
    const quiet: SolveOptions = { ...this.options, logger: () => undefined, onProgress: undefined };
    const first = this.checked(await this.solveOn(this.refine(best, this.meshesOf(best), true), quiet));
    const [free] = await this.refineUntilTrue(first, quiet, true);
    if (!free || free.worst.error > GROSS) return undefined;
    const [held, other] = [best, free].map(({ result }) => result.objective);
    const saving = this.source.taken.model.maximize ? other - held : held - other;
    if (!(saving > HOLD_COSTS * Math.max(Math.abs(held), Math.abs(other)))) return undefined;
    const { name, mesh } = suspect.system;
    const message =
      `The trajectory is true, but the ${counted(mesh.degrees.length, 'interval')} of ${name} are far longer than its motions. ` +
      `Controls held over them reach ${brief(held)}, and free ones ${brief(other)}. Leave out intervals or, if the holds are meant, give their lengths.`;
    return { code: Code.FeasibleNoProgress, feasible: true, message };
  }

  /** Adds the work of the other solves, and ends the log. */
  private finish({ result, ending }: Round, verdict?: Verdict): Result {
    const total = <T extends object>(of: (each: Result) => T): T =>
      Object.fromEntries(
        Object.keys(of(result)).map((key) => [
          key,
          this.results.reduce((sum, each) => sum + (of(each)[key as keyof T] as number), 0),
        ]),
      ) as T;
    const changes = {
      counts: total((each) => each.counts),
      times: { ...total((each) => each.times), total: now() - this.began },
      ...(verdict && { ...verdict, status: statusOf(verdict.code) }),
      ...(verdict && result.search && { search: { ...result.search, global: false } }),
    };
    for (const text of this.warnings) ending.emit({ type: 'warning', text });
    ending.summarize(changes);
    return Object.assign(result, changes);
  }
}

function isPoint({ whole }: Round): boolean {
  return allFinite(whole.x) && whole.status !== 'unbounded';
}

type Verdict = Pick<Result, 'code' | 'feasible' | 'message'>;
