import { checkedList, checkedName, checkedNumber, modelError } from '../core/checks.js';
import { Op } from '../graph/graph.js';
import { elementwise, wrongCount } from './collections.js';
import { checkedGrid } from './external-functions.js';
import { checkedExpression, type Expression, Formula } from './handles.js';
import type { Elementwise } from './shapes.js';

/** A point is on the line through its neighbours if it misses it by no more than this share of the numbers involved. */
const COLLINEAR = 4 * Number.EPSILON;

/**
 * The function that joins the points of a table by straight lines, and goes on straight beyond the ends.
 *
 * @example const tariff = piecewise('tariff', [0, 100, 300], [0, 20, 45]);
 */
export function piecewise(name: string, grid: ArrayLike<number>, values: ArrayLike<number>): Elementwise<[x: number]>;
export function piecewise(name: string, grid: unknown, values: unknown, ...more: unknown[]): unknown {
  if (more.length > 0) throw modelError(wrongCount('piecewise', [3], 3 + more.length));
  const xs = checkedGrid(grid, `the grid of ${checkedName(name, 'table')}`);
  const ys = Array.from(checkedList(values, `The values of ${name}`, xs.length), (value, k) =>
    checkedNumber(value, 'The value', `${name} at [${k}]`),
  );
  const slope = (from: number, to: number): number => (ys[to] - ys[from]) / (xs[to] - xs[from]);

  // Rounding must not put a kink into a straight stretch, where it could cost a binary variable.
  const corners = [0];
  for (let k = 1; k < xs.length - 1; k++) {
    const last = corners.at(-1)!;
    const chord = slope(last, k + 1);
    const size = [last, k, k + 1].reduce((sum, i) => sum + Math.abs(ys[i]) + Math.abs(chord * xs[i]), 0);
    if (Math.abs(ys[last] + chord * (xs[k] - xs[last]) - ys[k]) > COLLINEAR * size) corners.push(k);
  }
  const slopes = corners.map((k, piece) => slope(k, corners[piece + 1] ?? xs.length - 1));
  const coefficients = [ys[0], ...slopes.map((each, piece) => each - (slopes[piece - 1] ?? 0))];
  if (!coefficients.every(Number.isFinite)) throw modelError(`The slopes of ${name} are too steep to be held.`);

  return elementwise(name, (given: Expression): Expression => {
    const x = checkedExpression(given, `The argument of ${name}`);
    if (typeof x === 'number') {
      const k = xs.findLastIndex((point, i) => i === 0 || point <= x);
      const piece = Math.min(k, xs.length - 2);
      return ys[k] + slope(piece, piece + 1) * (x - xs[k]);
    }
    // y₀ + s₀·(x − x₀) + Σ (sₖ − sₖ₋₁)·max(x − xₖ, 0), by which form reformulate/piecewise.ts knows it.
    const { graph } = x.draft;
    const zero = graph.constant(0);
    const terms = corners.map((k) => {
      const beyond = graph.binary(Op.Subtract, x.node, graph.constant(xs[k]));
      return k === 0 ? beyond : graph.list(Op.Max, [beyond, zero]);
    });
    return new Formula(x.draft, graph.dot(coefficients, [graph.constant(1), ...terms]), x.hasVariables);
  });
}
