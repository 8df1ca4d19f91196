import { Code, messageOf, statusOf } from '../core/status.js';
import { runAsync } from '../core/task.js';
import { norm2 } from '../core/vector.js';
import { listed } from '../diagnose/wording.js';
import { LevenbergMarquardt } from '../nlp/least-squares/levenberg-marquardt.js';
import { Misfit } from '../nlp/least-squares/misfit.js';
import type { Settings } from '../options/settings.js';
import type { Terrain } from '../transform/plateau.js';
import type { Restriction } from './constraints.js';
import { Descent, type Ending } from './descent.js';
import { hasLostRank, idleAt, leavePlateau, looseAt, ROUNDING_MARGIN, runningOff } from './doubts.js';
import type { ProbedField } from './function-field.js';
import { isPoor, Search, withUsualSigns } from './search.js';
import { balanceRows, hasSmallRows, movesIfNoWorse } from './small-rows.js';
import { Uncertainty } from './uncertainty.js';
import { DEFAULT_START, type Place, type Unknowns } from './unknowns.js';

const MOST_RESTARTS = 6;
/** The starts that a search tries, and the iterations that each gets. */
const SEARCH = { starts: 8, iterations: 60 };
/** Another minimum is taken if it is lower by this share. The same share of the cost is the slack of a stalled fit. */
const CLEARLY = 1e-8;

/** An ending with what the data determine there. */
export interface Verdict extends Ending {
  readonly uncertainty: Uncertainty;
}

/** Descends, judges where that has ended, and tries to come back if it is no minimum. */
export class Fitter {
  descent: Descent;

  /** `inputs` gives the columns of numbers that a curve is a function of. */
  constructor(
    misfit: Misfit,
    private readonly unknowns: Unknowns,
    restrictions: readonly Restriction[],
    settings: Settings,
    private readonly inputs: () => readonly Float64Array[],
  ) {
    this.descent = new Descent(misfit, unknowns, restrictions, settings);
  }

  async solve(start: Float64Array, maySearch = true): Promise<Verdict> {
    const isTied = this.descent.restrictions.some(({ lower, upper }) => lower === upper);
    const isUnstarted = this.isUnguided() || [...this.unknowns.places.values()].some(({ hasStart }) => !hasStart);
    if (!isTied || isUnstarted) {
      const free = await this.solveFree(start, maySearch);
      if (free.code === Code.EvaluationError || (!isTied && this.descent.meetsConstraints())) return free;
      if (isUnstarted && free.code === Code.Optimal) start = this.descent.at.x.slice();
    }
    const ending = await this.withTrueField(start, (x) => this.descent.general(x));
    return (await this.judged(ending)).verdict;
  }

  private async solveFree(start: Float64Array, maySearch: boolean): Promise<Verdict> {
    for (let restarts = 0; ; restarts++) {
      const ending = await this.withTrueField(start, (x) => this.descent.free(x));
      let { verdict, better } = await this.judged(ending);
      const { descent } = this;
      const isStalled = ending.code === Code.FeasibleNoProgress && verdict.message === ending.message;
      if (isStalled && !better && descent.meetsConstraints())
        ({ verdict, better } = await this.judged(await descent.polish(ending)));
      const isWanting = verdict.code === Code.Optimal ? this.isUnguided() && this.isPoor() : !descent.method.limit();
      if (!better && maySearch && isWanting && ending.code !== Code.EvaluationError) {
        maySearch = false;
        better = await this.search();
      }
      if (!better && verdict.code === Code.Optimal && !descent.method.limit()) better = this.mirrored();
      if (!better || restarts === MOST_RESTARTS) return verdict;
      start = better;
    }
  }

  /** Descends again if what was found out about a function does not hold where the descent has ended. */
  private async withTrueField(start: Float64Array, descend: (x: Float64Array) => Promise<Ending>): Promise<Ending> {
    for (;;) {
      const ending = await descend(start);
      const { misfit, at, restrictions, settings } = this.descent;
      const field = (misfit.field as Partial<ProbedField>).revised?.(at.x);
      if (!field) return ending;
      const revised = new Misfit(field, misfit.observed, misfit.factors, misfit.monitor);
      revised.criterion = misfit.criterion;
      this.descent = new Descent(revised, this.unknowns, restrictions, settings);
    }
  }

  /** Withdraws "optimal" where the certificate cannot see far enough, and may find a `better` point. */
  private async judged(ending: Ending): Promise<{ verdict: Verdict; better?: Float64Array }> {
    const { unknowns, descent } = this;
    const { at, misfit, method } = descent;
    let verdict = this.verdictOf(ending);
    const { uncertainty, certificate, code } = verdict;
    const isStalled = code === Code.FeasibleNoProgress;
    // A short Gauss-Newton step leaves no doubt. Newton's may, as differences lend its Hessian curvature where there is none.
    const isIsolated = certificate?.reason === 'step' && certificate === method.certificate;
    if (isIsolated || !(isStalled || statusOf(code) === 'optimal') || this.isExact()) return { verdict };
    const withdrawn = (message: string): Verdict => ({
      ...verdict,
      code: Code.FeasibleNoProgress,
      message,
      certificate: certificate && { ...certificate, reason: 'stall', xError: Infinity },
    });
    const named = (some: number[]): string => listed(some.map((j) => unknowns.names[j]));

    if (hasSmallRows(descent) && descent.restrictions.length === 0) {
      const { root, rank } = await balanceRows(descent);
      if (root && movesIfNoWorse(at, root))
        return { verdict: this.verdictOf({ ...ending, code: Code.Optimal, message: messageOf(Code.Optimal) }) };
      if (rank > uncertainty.rank || misfit.size <= uncertainty.rank)
        return {
          verdict: withdrawn(
            'Some residuals are small only beside the others, and not beside their own terms. Scale them.',
          ),
        };
    }
    if (this.nonlinearNames().length === 0) return { verdict };

    const idle = idleAt(at, unknowns, descent.projection?.isLinear);
    const open = [...idle.keys()].filter(
      (j) => unknowns.lower[j] < unknowns.upper[j] && (ending.onBound[j] || uncertainty.isIdle(j)),
    );
    const { better, stranded } = leavePlateau(at, open, this.terrain(ending.binding.length === 0), unknowns);
    if (better || stranded.length > 0) {
      const which = named(better ? open : stranded);
      return {
        verdict: withdrawn(
          `The fit stopped on a plateau, where the residuals do not change with ${which}. Try other starts.`,
        ),
        better,
      };
    }

    const promised = isStalled ? CLEARLY * at.cost : Math.max(0, (certificate?.objectiveError ?? 0) - at.costNoise);
    const slack = promised + at.costRounding + (misfit.criterion?.negligible ?? 0);
    const isRankLost = uncertainty.deficiency > 0 && hasLostRank(at, uncertainty, idle, unknowns, method.greatestRank);
    const running = await runningOff(descent, looseAt(at, uncertainty, unknowns, slack, isRankLost), slack);
    if (running.length > 0)
      verdict = withdrawn(
        `The fit runs off along a valley in ${named(running)}, and has reached no minimum. A simpler curve may fit as well.`,
      );
    return { verdict };
  }

  private verdictOf(ending: Ending): Verdict {
    const { at, projection } = this.descent;
    const idle = idleAt(at, this.unknowns, projection?.isLinear);
    return { ...ending, uncertainty: new Uncertainty(at, ending.onBound, ending.binding, idle) };
  }

  /** Whether squares have vanished to the rounding of the data, so that no point can be better. */
  private isExact(): boolean {
    const { at, misfit } = this.descent;
    const { observed, factors, criterion } = misfit;
    if (criterion || at.residualNorm > ROUNDING_MARGIN * at.rounding) return false;
    const size = norm2(factors ? observed.map((value, i) => value * factors[i]) : observed);
    return size > 0 ? at.residualNorm <= ROUNDING_MARGIN * Number.EPSILON * size : at.loudest <= ROUNDING_MARGIN;
  }

  /** A point that is clearly lower than the present one, at which `at` is left. */
  private async search(): Promise<Float64Array | undefined> {
    const { unknowns } = this;
    const { at, method, misfit, projection, settings } = this.descent;
    const names = this.nonlinearNames();
    if (names.length === 0) return undefined;
    const search = new Search(this.terrain(), names, unknowns, this.inputs(), misfit.size);
    const here = at.x.slice();
    let best = { x: here, cost: (1 - CLEARLY) * at.cost - at.costNoise };
    for (let k = projection && !this.isUnguided() ? -1 : 0; k < SEARCH.starts && !method.limit(); k++) {
      // The starts of the linear parameters may know more than their projection does.
      const solver = k < 0 ? new LevenbergMarquardt(at, unknowns, settings) : method;
      const start = k < 0 ? unknowns.start : search.improved(k % 4 === 3 ? best.x : search.fresh());
      const code = await runAsync(solver.solve(start, SEARCH.iterations)).catch(() => Code.EvaluationError);
      if (code === Code.EvaluationError || !(at.cost + at.costNoise < best.cost)) continue;
      best = { x: at.x.slice(), cost: (1 - CLEARLY) * at.cost };
      if (code === Code.Optimal && solver.certificate!.reason === 'step' && !this.isPoor()) break;
    }
    at.moveTo(here);
    return best.x === here ? undefined : best.x;
  }

  /** The same minimum with more of the signs that the starts have, if there is one. */
  private mirrored(): Float64Array | undefined {
    const { at } = this.descent;
    const x = withUsualSigns(
      at.x,
      this.unknowns.start,
      this.nonlinearNames(),
      this.terrain(),
      at.cost + 4 * at.costNoise,
    );
    return x === at.x ? undefined : x;
  }

  /** A function may refuse a point that is only tried. Projection would break a constraint that binds. */
  private terrain(isProjected = true): Terrain {
    const { lower, upper } = this.unknowns;
    const value = (x: Float64Array): number => {
      try {
        return isProjected ? this.descent.costAt(x) : this.descent.misfit.evaluate(x);
      } catch {
        return NaN;
      }
    };
    return { lower, upper, value };
  }

  private nonlinearNames(): Place[] {
    return this.unknowns.byFreedom().filter(({ at }) => !this.descent.projection?.isLinear[at]);
  }

  /** Whether no parameter that needs a start has been given a guess. */
  private isUnguided(): boolean {
    const isDefault = ({ at, length = 1 }: Place): boolean =>
      this.unknowns.start.subarray(at, at + length).every((start) => start === DEFAULT_START);
    return this.nonlinearNames().every(isDefault);
  }

  private isPoor(): boolean {
    const { misfit, at } = this.descent;
    const [input] = this.inputs();
    return input !== undefined && !this.isExact() && isPoor(misfit, at.x, input);
  }
}
