// What the data's errors are taken to be: how each point is weighted, what is minimised, and the scatter that is left.
import { checkedList, describe, isList, modelError } from '../core/checks.js';
import { KarushError } from '../core/errors.js';
import { Code, statusOf } from '../core/status.js';
import { lowerMedian } from '../core/vector.js';
import type { Criterion, Misfit } from '../nlp/least-squares/misfit.js';
import type { FitOptions } from './definition.js';
import { ROUNDING_MARGIN } from './doubts.js';
import type { Fitter, Verdict } from './fitter.js';
import { LIKELIHOODS, type Likelihood } from './likelihood.js';
import { robustCriterion, ROBUST_LOSSES, type Loss } from './loss.js';
import type { Table } from './table.js';

/** The median size of a normal error, in standard deviations. */
const NORMAL_MEDIAN = 0.6745;
/** The scale of a robust loss is estimated again until it changes by less than this share, or so many times. */
const SCALE = { settled: 1e-3, mostRounds: 30 };

/** The statistics of a fit's residuals. */
export interface Scatter {
  readonly points: number;
  readonly chiSquare: number;
  readonly degreesOfFreedom: number;
  /** Those of Student's distribution, which are infinite if the errors' size is known. */
  readonly freedomOfErrors: number;
  /** The variance of a weighted residual, and the rise of twice the cost that one standard error brings. */
  readonly variance: number;
  readonly rise: number;
  /** NaN under a robust loss. */
  readonly logLikelihood: number;
}

export class ErrorModel {
  readonly likelihood: Likelihood | undefined;
  readonly loss: Loss | undefined;
  /** Where a robust loss sets in, once that is known. */
  scale: number | undefined;

  constructor(readonly options: FitOptions) {
    const { loss = 'squares', lossScale, sigma, weights, likelihood, trials } = options;
    checkChoice('loss', loss, ['squares', ...Object.keys(ROBUST_LOSSES)]);
    if (lossScale !== undefined && !(typeof lossScale === 'number' && lossScale > 0 && lossScale < Infinity))
      throw optionError(`The scale of the loss must be a positive number, not ${describe(lossScale)}.`);
    if (lossScale !== undefined && loss === 'squares') throw optionError('A scale needs a robust loss, such as huber.');
    if (sigma !== undefined && weights !== undefined) throw optionError('Give sigma or weights, but not both.');
    if (trials !== undefined && likelihood !== 'binomial') throw optionError('Trials need the binomial likelihood.');
    if (likelihood !== undefined) {
      checkChoice('likelihood', likelihood, Object.keys(LIKELIHOODS));
      if (sigma !== undefined || weights !== undefined || loss !== 'squares')
        throw optionError(
          `The ${likelihood} likelihood weights the points itself, and takes no sigma, weights or loss.`,
        );
    }
    [this.likelihood, this.loss, this.scale] = [likelihood && LIKELIHOODS[likelihood], ROBUST_LOSSES[loss], lossScale];
  }

  /** Whether the errors' size is known, and not taken from the scatter. */
  get isAbsolute(): boolean {
    return this.options.sigma !== undefined || this.likelihood !== undefined;
  }

  /** What each residual is multiplied by, unless all are by 1. */
  factors(size: number, placeOf: (i: number) => string, table?: Table): Float64Array | undefined {
    const name = (['sigma', 'weights', 'trials'] as const).find((each) => this.options[each] !== undefined);
    if (!name) return undefined;
    const given = this.options[name];
    const list = typeof given === 'string' && table ? table.column(given) : given;
    if (typeof list !== 'number') checkedList(list, `${name}, if it is not one number,`, size);
    const factors = new Float64Array(size).map((_, i) => {
      const value = isList(list) ? list[i] : list;
      const factor = typeof value !== 'number' ? NaN : name === 'sigma' ? 1 / value : Math.sqrt(value);
      if (factor >= 0 && factor < Infinity && (name !== 'trials' || Number.isInteger(value))) return factor;
      const wanted = {
        sigma: 'sigma must be above 0',
        weights: 'the weight must be at least 0',
        trials: 'the trials must be a count',
      };
      throw modelError(`In ${placeOf(i)}, ${wanted[name]}, not ${describe(value)}.`);
    });
    if (factors.every((factor) => factor === 0)) throw modelError('Every point has a weight of 0.');
    return factors;
  }

  minimize(fitter: Fitter, start: Float64Array): Promise<Verdict> {
    if (this.likelihood) return byLikelihood(fitter, start, this.likelihood);
    return this.loss ? this.robustly(fitter, start, this.loss) : fitter.solve(start);
  }

  /** `misfit` was last evaluated at the fit, for this cost. So many independent parameters are determined there. */
  scatter(misfit: Misfit, cost: number, rank: number): Scatter {
    const { likelihood, loss, scale, isAbsolute } = this;
    let [points, chiSquare, logFactors, saturated, influence, weights, curvatures] = [0, 0, 0, 0, 0, 0, 0];
    eachPoint(misfit, (value, observed, factor) => {
      const residual = likelihood
        ? (value - observed) / (Math.sqrt(likelihood.variance(value, factor)) || Infinity)
        : factor * (value - observed);
      points++;
      chiSquare += residual * residual;
      if (likelihood) saturated += likelihood.saturated(observed, factor);
      else if (factor !== 1) logFactors += Math.log(factor);
      if (!loss || !scale) return;
      const weight = loss.weight(residual / scale);
      influence += (weight * residual) ** 2;
      weights += weight;
      curvatures += loss.curvature(residual / scale);
    });
    const degreesOfFreedom = points - rank;
    // Huber's (1981, §7.6) estimate, for a Jacobian whose rows carry their robust weights.
    const bend = scale ? curvatures / weights : 1;
    const squares = scale ? (influence * points) / curvatures / bend : chiSquare;
    const variance = isAbsolute ? 1 : degreesOfFreedom > 0 ? squares / degreesOfFreedom : NaN;
    const misses = isAbsolute ? chiSquare : points * (1 + Math.log(chiSquare / points));
    const normal = loss ? NaN : logFactors - (points * Math.log(2 * Math.PI) + misses) / 2;
    return {
      points,
      chiSquare,
      degreesOfFreedom,
      freedomOfErrors: isAbsolute ? Infinity : degreesOfFreedom,
      variance,
      rise: variance * bend,
      logLikelihood: likelihood ? saturated - cost : normal,
    };
  }

  /** Without a scale, a robust fit takes it from the residuals, first those of a plain fit and then its own. */
  private async robustly(fitter: Fitter, start: Float64Array, loss: Loss): Promise<Verdict> {
    if (this.scale) return solveUnder(fitter, robustCriterion(loss, this.scale), [start]);
    let verdict = await fitter.solve(start);
    for (let round = 0; round < SCALE.mostRounds && ['optimal', 'feasible'].includes(statusOf(verdict.code)); round++) {
      const { misfit, at } = fitter.descent;
      const sizes: number[] = [];
      misfit.evaluate(at.x);
      eachPoint(misfit, (value, observed, factor) => sizes.push(Math.abs(factor * (value - observed))));
      const spread = lowerMedian(Float64Array.from(sizes)) / NORMAL_MEDIAN;
      const next = Math.max(loss.tuning * spread, ROUNDING_MARGIN * at.rounding);
      if (next === 0 || Math.abs(next / (this.scale ?? 0) - 1) < SCALE.settled) break;
      // Outliers may have pulled the plain fit far off, so the user's start may now be the better.
      verdict = await solveUnder(
        fitter,
        robustCriterion(loss, (this.scale = next)),
        [at.x.slice(), start],
        round === 0,
      );
    }
    return verdict;
  }
}

/** Squares lead the way, as they are defined where a mean is negative, and need no start for the linear parameters. */
async function byLikelihood(
  fitter: Fitter,
  start: Float64Array,
  { exact, squares, soft, most }: Likelihood,
): Promise<Verdict> {
  const rough = await solveUnder(fitter, squares, [start]);
  if (rough.code === Code.EvaluationError) return rough;
  const { descent } = fitter;
  let near = descent.at.x.slice();
  descent.misfit.criterion = exact;
  // A linear parameter can take a mean to the edge of its range, which the exact likelihood is too stiff to find.
  const isAtEdge = (): boolean => descent.misfit.values.some((mean) => !(mean >= 0 && mean <= most));
  const isSoftened = !Number.isFinite(descent.misfit.evaluate(near)) || descent.projection !== undefined;
  for (const criterion of isSoftened ? soft : []) {
    descent.misfit.criterion = criterion;
    await descent.free(near);
    descent.misfit.evaluate((near = descent.at.x.slice()));
    if (!isAtEdge()) break;
  }
  return solveUnder(fitter, exact, [start, near]);
}

/** From the best of these starts. */
function solveUnder(fitter: Fitter, criterion: Criterion, starts: Float64Array[], maySearch = true): Promise<Verdict> {
  const { misfit } = fitter.descent;
  misfit.criterion = criterion;
  const best = starts.reduce((a, b) => (misfit.evaluate(b) < (misfit.evaluate(a) || Infinity) ? b : a));
  return fitter.solve(best, maySearch);
}

function eachPoint(
  { values, observed, factors }: Misfit,
  visit: (...point: Parameters<Criterion['cost']>) => void,
): void {
  for (let i = 0; i < values.length; i++) if (factors?.[i] !== 0) visit(values[i], observed[i], factors?.[i] ?? 1);
}

function checkChoice(name: string, given: unknown, choices: readonly string[]): void {
  if (!choices.includes(given as string))
    throw optionError(`${name} must be one of ${choices.join(', ')}, not ${describe(given)}.`);
}

export function optionError(message: string): KarushError {
  return new KarushError(Code.OptionError, message);
}
