import type { Data, FitOptions, Fitted, FormulaStarts, LeastSquaresOptions, RowOf, Starts } from '../fit/definition.js';
import type { FitResult, LeastSquaresResult } from '../fit/result.js';

/**
 * Fits a curve to data by least squares. The curve is a formula, whose derivatives are exact, or a function of one row
 * and the parameters. A parameter that enters a formula linearly needs no start.
 *
 * @example const { parameters } = await fit('y = a * exp(-k * t)', { t, y }, { k: { start: 0.1, lower: 0 } });
 */
export function fit<D extends Data, S extends Starts = Record<never, never>, Formula extends string = string>(
  formula: Formula,
  data: D,
  starts?: S,
  options?: FitOptions<FormulaStarts<Formula, S>>,
): Promise<FitResult<FormulaStarts<Formula, S>, RowOf<D>>>;
export function fit<D extends Data, S extends Starts>(
  curve: string | ((row: RowOf<D>, parameters: Fitted<S>) => number),
  data: D,
  starts: S,
  options?: FitOptions<S>,
): Promise<FitResult<S, RowOf<D>>>;
export async function fit(curve: unknown, data: Data, starts: Starts = {}, options: object = {}): Promise<unknown> {
  const { fitCurve, Table } = await import('../fit/fit.js');
  return fitCurve(curve, new Table(data), starts, options);
}

/**
 * Minimises the sum of the squares of the numbers that a function returns.
 *
 * @example const { parameters } = await leastSquares(({ a, b }) => [10 * (b - a * a), 1 - a], { a: -1.2, b: 1 });
 */
export async function leastSquares<S extends Starts>(
  residuals: (parameters: Fitted<S>) => ArrayLike<number>,
  starts: S,
  options: LeastSquaresOptions<S> = {},
): Promise<LeastSquaresResult<S>> {
  const { fitResiduals } = await import('../fit/fit.js');
  return (await fitResiduals(residuals as never, starts, options as LeastSquaresOptions)) as never;
}
