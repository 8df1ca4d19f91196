import {
  curveOf,
  ENTROPY,
  polynomialCurve,
  powerCurve,
  signedPowerCurve,
  type Curve,
} from '../../src/analysis/curves.js';
import { Op } from '../../src/graph/graph.js';
import { OPERATIONS } from '../../src/graph/table.js';

export type Random = () => number;

const NO_CURVES = [Op.Negate, Op.Floor, Op.Ceil, Op.Not, Op.Tan];

/** Every continuous function of one number in the table, and the others that a factorable form has. */
export const CURVES: Curve[] = [
  ...Object.keys(OPERATIONS)
    .map(Number)
    .filter((op) => OPERATIONS[op].unary && !NO_CURVES.includes(op))
    .map(curveOf),
  { ...curveOf(Op.Tan), domain: [-Math.PI / 2, Math.PI / 2] },
  ...[2, 3, 4, 7, -1, -2, -3, 0.5, 0.3, 1.7, -0.6].map(powerCurve),
  ...[0.5, 1.852].map(signedPowerCurve),
  ENTROPY,
  polynomialCurve([0, -1, 1]),
  polynomialCurve([0, 2, -3, -1, 1]),
  polynomialCurve([0, -4, 6, -4, 1]),
  polynomialCurve([0, 0, 4, 0, -2.1, 0, 1 / 3]),
];

export function pick<T>(random: Random, items: readonly T[]): T {
  return items[Math.floor(random() * items.length)];
}

/** Of any size, and often with an end at 0, at ±1 or at infinity. */
export function randomInterval(random: Random): [number, number] {
  const end = () =>
    random() < 0.3 ? pick(random, [0, 0, 1, -1, Infinity, -Infinity]) : (2 * random() - 1) * 10 ** (5 * random() - 3);
  for (;;) {
    const first = end();
    const second = random() < 0.2 ? first + 10 ** (-9 * random()) : end();
    if (first !== second) return [Math.min(first, second), Math.max(first, second)];
  }
}

/** Its finite ends, points beside them and points all over it. */
export function samplesOf(random: Random, low: number, high: number, count = 12): number[] {
  const from = low > -Infinity ? low : Math.min(high, 0) - 10 ** (4 * random());
  const to = high < Infinity ? high : Math.max(low, 0) + 10 ** (4 * random());
  const shares = [1e-9, 1e-4, 1 - 1e-4, ...Array.from({ length: count }, random)];
  return [from, to, ...shares.map((share) => Math.min(to, from + share * (to - from)))];
}
