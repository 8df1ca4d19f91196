// What a user hands to `fit` and `leastSquares`.
import type { Options } from '../options/settings.js';

/** A start, an array of starts or one for each set, alone or with bounds. Equal bounds hold a parameter. */
export type Starts = Record<
  string,
  | number
  | ArrayLike<number>
  | Readonly<Record<string, number>>
  | {
      start?: number | ArrayLike<number> | Readonly<Record<string, number>>;
      lower?: number | null;
      upper?: number | null;
    }
>;

/** A number, or an array of them, for each parameter. */
export type Fitted<S> = {
  -readonly [Name in keyof S]: 0 extends 1 & S[Name]
    ? S[Name]
    : S[Name] extends ArrayLike<number> | { start: ArrayLike<number> }
      ? number[]
      : number;
};

/** The parameters of a formula: those with starts, and the linear ones. One such as `a[set]` is an object with a key for each set. */
export type FormulaStarts<Formula, S> = Formula extends `${string}[${string}`
  ? // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the formula's text tells which have sets
    Record<string, any>
  : S & Record<string, number>;

/** A value that follows from a fit, and its confidence interval. */
export interface Prediction {
  readonly value: number;
  readonly standardError: number;
  readonly lower: number;
  readonly upper: number;
}

/** Named columns of equal length, or an array of rows. */
export type Data = Readonly<Record<string, ArrayLike<unknown>>> | readonly object[];

/** One row of the data, as a curve is given it. */
export type RowOf<D> = D extends readonly (infer Row)[]
  ? Row
  : { [Name in keyof D]: D[Name] extends ArrayLike<infer Cell> ? Cell : never };

export const LIMITS = ['maxit', 'maxtime_real', 'maxfevals', 'opttol', 'findiff_relstepsize'] as const;

export interface SharedOptions<S, PerPoint> extends Pick<Options, (typeof LIMITS)[number]> {
  /** The known standard deviation of each point. The standard errors then rest on it, and not on the scatter. */
  sigma?: PerPoint;
  /** Relative weights of the squares. The scatter sets the size of the standard errors. */
  weights?: PerPoint;
  /** All but `squares` limit the pull of outliers. */
  loss?: 'squares' | 'huber' | 'soft_l1' | 'cauchy';
  /** The weighted residual at which a robust loss sets in. By default it follows from the residuals' median size. */
  lossScale?: number;
  /** Each is a formula such as `'a + b <= 1'`, or a function and its limits. */
  constraints?: readonly (
    string | { value: (parameters: Fitted<S>) => number; lower?: number; upper?: number; equals?: number }
  )[];
  /** Aborting it ends the fit, which then returns the best parameters so far. */
  signal?: AbortSignal;
}

/** A value for each point is a number for all, an array, or the name of a column. */
export interface FitOptions<S = Starts> extends SharedOptions<S, number | ArrayLike<number> | string> {
  /** The column that a function is fitted to: `y` by default. A formula names it on its left side. */
  response?: string;
  /** Fits counts, or proportions of `trials`, by maximum likelihood. The curve is their mean. */
  likelihood?: 'poisson' | 'binomial';
  /** The number of trials behind each proportion: 1 by default. */
  trials?: number | ArrayLike<number> | string;
}

export interface LeastSquaresOptions<S = Starts> extends SharedOptions<S, number | ArrayLike<number>> {
  /** An array of rows or, with a pattern, one number for each of its positions. By default, differences. */
  jacobian?: (parameters: Fitted<S>) => ArrayLike<number> | ArrayLike<ArrayLike<number>>;
  /** The [residual, parameter] of each entry that is not 0. Parameters count from 0 as declared, with arrays spread. */
  jacobianPattern?: readonly (readonly [number, number])[];
}

export const SHARED_FIELDS = ['sigma', 'weights', 'loss', 'lossScale', 'constraints', 'signal', ...LIMITS];
