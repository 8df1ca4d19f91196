// What a user hands to `fit` and `leastSquares`.
import type { Options } from '../options/settings.js';

/** A start, an array of starts, or either with bounds. Equal bounds hold a parameter. */
export type Starts = Record<
  string,
  number | ArrayLike<number> | { start: number | ArrayLike<number>; lower?: number | null; upper?: number | null }
>;

/** A number, or an array of them, for each parameter. */
export type Fitted<S> = {
  -readonly [Name in keyof S]: S[Name] extends ArrayLike<number> | { start: ArrayLike<number> } ? number[] : number;
};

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
}

export interface LeastSquaresOptions<S = Starts> extends SharedOptions<S, number | ArrayLike<number>> {
  /** An array of rows or, with a pattern, one number for each of its positions. By default, differences. */
  jacobian?: (parameters: Fitted<S>) => ArrayLike<number> | ArrayLike<ArrayLike<number>>;
  /** The [residual, parameter] of each entry that is not 0. Parameters count from 0 as declared, with arrays spread. */
  jacobianPattern?: readonly (readonly [number, number])[];
}

export const SHARED_FIELDS = ['sigma', 'weights', 'loss', 'lossScale', 'constraints', 'signal', ...LIMITS];
