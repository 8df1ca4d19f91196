import { now } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import { runAsync } from '../core/task.js';
import { listed } from '../diagnose/wording.js';
import { LevenbergMarquardt } from '../nlp/least-squares/levenberg-marquardt.js';
import type { Loss } from '../nlp/least-squares/loss.js';
import { Linearization, Misfit } from '../nlp/least-squares/misfit.js';
import { resolveSettings, type Settings } from '../options/settings.js';
import { prepare } from '../solve/session.js';
import { offPlateau } from '../transform/plateau.js';
import { isBinding, rowsOf, variablesOf } from '../verdict/activity.js';
import { assess, pointWithin } from '../verdict/assess.js';
import type { Restriction } from './constraints.js';
import { generalProblem } from './general-problem.js';
import type { Unknowns } from './unknowns.js';

const MOST_RESTARTS = 5;
/** The scale of a robust loss is estimated again until it changes by less than this share, or so many times. */
const SCALE = { settled: 1e-3, mostRounds: 30 };
/** A parameter has no effect if a move of its own size changes the residuals by less than this many rounding errors. */
const ROUNDING_MARGIN = 1e3;
/**
 * Parameters start at 1 by default, whatever their units, so one without an effect is tried up to this many powers of
 * ten away.
 */
const DECADES = 12;

/** How a fit ended, and its active bounds and constraints. */
export interface Ending {
  readonly code: Code;
  readonly message: string;
  readonly isOnPlateau?: boolean;
  readonly onBound: readonly boolean[];
  readonly binding: readonly Restriction[];
}

/** Runs a fit. `at` is left holding the linearisation at its last point. */
export class Fitter {
  readonly at: Linearization;
  private readonly method: LevenbergMarquardt;

  constructor(
    private readonly misfit: Misfit,
    private readonly unknowns: Unknowns,
    private readonly restrictions: readonly Restriction[],
    private readonly settings: Settings,
  ) {
    this.at = new Linearization(misfit.field.pattern, unknowns.names.length);
    this.method = new LevenbergMarquardt(misfit, this.at, unknowns, settings);
  }

  /** Without a scale, a robust fit takes it from the residuals, first those of a plain fit and then its own. */
  async run(loss?: Loss, scale?: number): Promise<Ending> {
    const { misfit, at } = this;
    if (loss && scale) misfit.robust = { loss, scale };
    let ending = await this.solve(this.unknowns.start);
    for (let round = 0; loss && !scale && round < SCALE.mostRounds; round++) {
      if (!['optimal', 'feasible'].includes(statusOf(ending.code))) break;
      const next = Math.max(loss.tuning * misfit.spread(at), ROUNDING_MARGIN * at.rounding);
      if (next === 0 || Math.abs(next / (misfit.robust?.scale ?? 0) - 1) < SCALE.settled) break;
      misfit.robust = { loss, scale: next };
      // Outliers may have pulled the plain fit far off, so the solve begins at the user's start if that is now better.
      const [fromStart, fromHere] = [this.unknowns.start, at.x].map((x) => misfit.evaluate(x, at.weighted));
      ending = await this.solve(fromStart < fromHere ? this.unknowns.start : at.x.slice());
    }
    return ending;
  }

  /** Whether a move of the parameter's own size would be lost in the residuals' rounding. */
  isIdle(j: number): boolean {
    const { x, columnNorms, rounding } = this.at;
    return !(
      columnNorms[j] * Math.max(Math.abs(x[j]), Math.abs(this.unknowns.start[j]) || 1) >
      ROUNDING_MARGIN * rounding
    );
  }

  private async solve(start: Float64Array): Promise<Ending> {
    const { at, restrictions } = this;
    const isTied = restrictions.some(({ lower, upper }) => lower === upper);
    const free = isTied ? undefined : await this.solveFree(start);
    if (free?.code === Code.EvaluationError) return free;
    if (!free || !this.isFeasible(at.x)) return this.solveGeneral(start);
    if (free.code !== Code.FeasibleNoProgress || free.isOnPlateau) return free;
    const [stalledAt, cost] = [at.x.slice(), at.cost];
    const general = await this.solveGeneral(stalledAt);
    if (general.code === Code.Optimal && at.cost <= cost * (1 + this.settings.opttol)) return general;
    this.misfit.linearize(stalledAt, at);
    return free;
  }

  private async solveFree(start: Float64Array): Promise<Ending> {
    const { at } = this;
    const { lower, upper } = this.unknowns;
    for (let restarts = 0; ; restarts++) {
      let code = await runAsync(this.method.solve(start));
      const isSettled = code === Code.Optimal || code === Code.FeasibleNoProgress;
      const { better, stranded } = isSettled ? this.leavePlateau() : { better: undefined, stranded: [] };
      if (better && restarts < MOST_RESTARTS) {
        start = better;
        continue;
      }
      if (better || stranded.length > 0) code = Code.FeasibleNoProgress;
      const message =
        stranded.length > 0
          ? `The fit stopped on a plateau, where the residuals do not change with ${listed(stranded)}. Try other starts.`
          : messageOf(code);
      return {
        code,
        message,
        isOnPlateau: stranded.length > 0,
        onBound: Array.from(at.x, (x, j) => x === lower[j] || x === upper[j]),
        binding: [],
      };
    }
  }

  /**
   * The gradient vanishes on a plateau as at a minimum, so each parameter without an effect is tried at distant values.
   */
  private leavePlateau(): { better?: Float64Array; stranded: string[] } {
    const { at, misfit } = this;
    const { lower, upper, start, names } = this.unknowns;
    const residuals = new Float64Array(misfit.size);
    const terrain = { lower, upper, value: (x: Float64Array) => misfit.evaluate(x, residuals) };
    const margin = Math.max(at.noise, ROUNDING_MARGIN * at.rounding) * (Math.sqrt(2 * at.cost) + at.noise);
    const stranded: string[] = [];
    const free = [...names.keys()].filter((j) => lower[j] < upper[j]);
    const idle = free.filter((j) => this.isIdle(j));
    for (const j of idle) {
      if (now() >= misfit.monitor.deadline) break;
      const found = offPlateau(terrain, at.x, j, start[j], [at.cost - margin, at.cost + margin], DECADES);
      if (found.lower) return { better: found.lower, stranded: [] };
      const isFlat = !(terrain.value(at.x.with(j, Math.min(upper[j], 2 * at.x[j] || 1))) > at.cost + margin);
      const isSuspect = found.matters || idle.length === free.length;
      if (isSuspect && isFlat && at.cost > margin) stranded.push(names[j]);
    }
    return { stranded };
  }

  private isFeasible(x: Float64Array): boolean {
    if (this.restrictions.length === 0) return true;
    const problem = generalProblem(this.misfit, this.unknowns, this.restrictions);
    return assess(problem, pointWithin(problem, x), this.settings).feasible;
  }

  private async solveGeneral(x: Float64Array): Promise<Ending> {
    const { misfit, unknowns, restrictions } = this;
    const problem = generalProblem(misfit, unknowns, restrictions);
    const { opttol, maxit } = this.settings;
    const settings = resolveSettings({
      opttol,
      maxit: maxit && Math.max(1, maxit - misfit.monitor.counts.iterations),
      honorbnds: 'always',
      hessopt: problem.hessian ? 'exact' : 'product',
    });
    const names = { variables: unknowns.names, rows: restrictions.map(({ name }) => name) };
    const session = await prepare({ problem, names }, settings);
    const result: Result = await runAsync(session.solve({ x }, misfit.monitor));
    misfit.linearize(result.x, this.at);
    const [variables, rows] = [variablesOf(problem, result), rowsOf(problem, result)];
    return {
      code: result.code,
      message: result.message,
      onBound: unknowns.names.map((_, j) => isBinding(variables, j)),
      binding: restrictions.filter((_, i) => isBinding(rows, i)),
    };
  }
}
