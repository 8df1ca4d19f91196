// Counts and proportions. A point costs half its deviance, and is weighted by its expected information, as in a
// generalised linear model (McCullagh and Nelder 1989). A binomial point is two Poisson ones: its successes and its failures.
import { modelError } from '../core/checks.js';
import { lgamma } from '../graph/special-functions.js';
import type { Criterion } from '../nlp/least-squares/misfit.js';

/**
 * A count of 0 would gain from a negative mean, and pays a square for it that has this width. A soft likelihood has a
 * wider one, and goes on as a square below so small a mean of any other count, so it is defined everywhere.
 */
const WIDTH = { exact: 1e-8, soft: [0.1, 1e-3, 1e-5] };

/** A count of more than this many times its mean gets more weight, which keeps its residual from dwarfing the others. */
const STRAY = 1e6;
/** Of a log-likelihood. */
const NEGLIGIBLE = 1e-9;

/** Functions of a mean and a count. */
type Count = Record<'cost' | 'derivative' | 'weight', (mean: number, count: number) => number>;

function poisson(width: number): Count {
  const isSoft = width > WIDTH.exact;
  const edgeOf = (count: number): number => (count > 0 && isSoft ? width : 0);
  const derivativeAt = (mean: number, count: number): number => (count > 0 ? (mean - count) / mean : 1);
  return {
    cost(given, count) {
      const mean = Math.max(given, edgeOf(count));
      const [excess, below] = [(mean - count) / count, given - mean];
      const within =
        count === 0 ? mean : count * (excess - (excess > -0.5 ? Math.log1p(excess) : Math.log(mean / count)));
      return below === 0 ? within : within + below * (derivativeAt(mean, count) + below / (2 * width));
    },
    derivative: (mean, count) =>
      derivativeAt(Math.max(mean, edgeOf(count)), count) + Math.min(0, mean - edgeOf(count)) / width,
    weight: (mean, count) =>
      count > 0 && !isSoft ? Math.max(1, count / (STRAY * mean)) / mean : 1 / Math.max(mean, width),
  };
}

/** A point's factor is the square root of its trials. */
function binomial({ cost, derivative, weight }: Count): Criterion {
  const both =
    (term: Count['cost'], power: number): Criterion['cost'] =>
    (chance, share, factor) => {
      const trials = factor * factor;
      const failures = term(trials * (1 - chance), trials * (1 - share));
      return trials ** power * (term(trials * chance, trials * share) + (power === 1 ? -failures : failures));
    };
  return { cost: both(cost, 0), derivative: both(derivative, 1), weight: both(weight, 2) };
}

function squares(weightOf: (observed: number, factor: number) => number): Criterion {
  return {
    cost: (value, observed, factor) => (weightOf(observed, factor) * (value - observed) ** 2) / 2,
    derivative: (value, observed, factor) => weightOf(observed, factor) * (value - observed),
    weight: (_, observed, factor) => weightOf(observed, factor),
  };
}

export interface Likelihood {
  readonly exact: Criterion;
  /** For a start, as the exact one is undefined at most points: weighted squares, and then ever less soft likelihoods. */
  readonly squares: Criterion;
  readonly soft: readonly Criterion[];
  /** The greatest mean. */
  readonly most: number;
  readonly variance: (mean: number, factor: number) => number;
  /** The log-likelihood of a point whose mean is what was observed. */
  readonly saturated: (observed: number, factor: number) => number;
  /** What is wrong with a point, if anything. */
  readonly fault: (observed: number, trials: number | undefined) => string | undefined;
}

const timesLog = (a: number, b: number): number => (a === 0 ? 0 : a * Math.log(b));
/** A count may come from arithmetic on the formula's left side. */
const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) <= 1e-9 * value;

export const LIKELIHOODS: Record<string, Likelihood> = {
  poisson: {
    exact: { ...poisson(WIDTH.exact), negligible: NEGLIGIBLE },
    squares: squares((count) => 1 / (count + 1)),
    soft: WIDTH.soft.map(poisson),
    most: Infinity,
    variance: (mean) => Math.max(mean, 0),
    saturated: (count) => timesLog(count, count) - count - lgamma(count + 1),
    fault: (count) =>
      count >= 0 && isWhole(count) ? undefined : 'a count. To fit a rate, multiply the curve by the exposure',
  },
  binomial: {
    exact: { ...binomial(poisson(WIDTH.exact)), negligible: NEGLIGIBLE },
    squares: squares((_, factor) => 4 * factor * factor),
    soft: WIDTH.soft.map(poisson).map(binomial),
    most: 1,
    variance: (chance, factor) => Math.max(chance * (1 - chance), 0) / factor ** 2,
    saturated(share, factor) {
      const side = (part: number): number => timesLog(factor ** 2 * part, part) - lgamma(factor ** 2 * part + 1);
      return lgamma(factor ** 2 + 1) + side(share) + side(1 - share);
    },
    fault(share, trials) {
      if (!(share >= 0 && share <= 1)) return 'a proportion from 0 to 1, as in "dead / total = …"';
      return trials === undefined && !isWhole(share) ? '0 or 1, unless the trials are given' : undefined;
    },
  },
};

export function checkResponses(
  { fault }: Likelihood,
  response: string,
  observed: Float64Array,
  factors: Float64Array | undefined,
  placeOf: (i: number) => string,
): void {
  observed.forEach((value, i) => {
    const wanted = fault(value, factors && factors[i] ** 2);
    if (wanted) throw modelError(`In ${placeOf(i)}, ${response} is ${value}, but must be ${wanted}.`);
  });
}
