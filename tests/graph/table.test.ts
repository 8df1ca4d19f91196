import { expect, test } from 'vitest';
import { rangeOf } from '../../src/graph/ranges.js';
import { createRandom } from '../../src/core/random.js';
import { Curvature } from '../../src/graph/curvature.js';
import { Op } from '../../src/graph/graph.js';
import { spanning } from '../../src/graph/intervals.js';
import { OPERATIONS } from '../../src/graph/table.js';

// Every claim of every row is checked at sampled points, so a new row is tested by being there.

const rows = Object.entries(OPERATIONS)
  .filter(([op]) => ![Op.If, Op.Dot, Op.Call].includes(Number(op)))
  .map(([, row]) => [row.name, row] as const);

/** Derivatives worked out in plain numbers. */
const numbers = {
  zero: 0,
  one: 1,
  literal: (value) => value,
  scaled: (a, factor) => a * factor,
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  absorb: (a, b) => (a === 0 || b === 0 ? 0 : a * b),
  square: (a) => a * a,
  reciprocal: (a) => 1 / a,
  lowerPower: (base, exponent) => base ** exponent,
  apply: (op, a, b) => OPERATIONS[op].value(a, b),
};

function boxes(count: number) {
  const random = createRandom(5);
  const end = () => (random() < 0.15 ? Math.round(4 * random() - 2) : 3 * random() * (4 * random() - 2));
  const within = ([low, high]) => low + random() * (high - low);
  return Array.from({ length: count }, () => {
    const box = [spanning(end(), end()), spanning(end(), end())];
    return { box, p: box.map(within), q: box.map(within) };
  });
}

test.each(rows)('%s: the domain, range, monotonicity and curvature hold', (_, row) => {
  const f = ([a, b]) => row.value(a, b);
  const broken = [];
  const claim = (what, holds, at) => holds || broken.push({ what, at });
  const check = ({ curvature, monotonicity, secondMonotonicity = monotonicity }, p, q) => {
    const slack = 1e-9 * (1 + Math.abs(f(p)) + Math.abs(f(q)));
    const bend = (f(p) + f(q)) / 2 - f([(p[0] + q[0]) / 2, (p[1] + q[1]) / 2]);
    claim('convex', !(curvature & Curvature.Convex) || bend >= -slack, [p, q]);
    claim('concave', !(curvature & Curvature.Concave) || bend <= slack, [p, q]);
    claim('slope', Math.sign(monotonicity * (q[0] - p[0])) * (f([q[0], p[1]]) - f(p)) >= -slack, [p, q]);
    claim('second slope', Math.sign(secondMonotonicity * (q[1] - p[1])) * (f([p[0], q[1]]) - f(p)) >= -slack, [p, q]);
  };
  for (const { box, p, q } of boxes(600)) {
    if (row.unary) {
      const [low, high] = row.domain ?? [-Infinity, Infinity];
      claim('domain', Number.isNaN(f(p)) === (p[0] < low || p[0] > high), p);
    }
    if (!Number.isFinite(f(p) + f(q))) continue;
    const [low, high] = spanning(...rangeOf(row, box[0], box[1]));
    claim('range', low <= f(p) && f(p) <= high, [box, p]);
    if (row.behaviour) check(row.behaviour(box[0], box[1]), p, q);
    row.behaviourIn?.forEach((behaviourIn, k) => {
      const moved = p.with(k, q[k]);
      if (Number.isFinite(f(moved))) check(behaviourIn(box[k], p[1 - k]), p, moved);
    });
  }
  expect(broken.slice(0, 3)).toEqual([]);
});

test.each(rows.filter(([, row]) => row.derivatives))('%s: the derivatives match differences', (_, row) => {
  const points = [0.3, 0.8, 1.7, -0.4, -2.6, 11.5].map((a) => [a, 1.35]).filter(([a, b]) => row.value(a, b));
  expect(points.length).toBeGreaterThan(1);
  for (const p of points) {
    row.derivatives.forEach((derivative, k) => {
      const at = (step) => row.value(...p.with(k, p[k] + step));
      const expected = (at(1e-6) - at(-1e-6)) / 2e-6;
      const found = derivative(numbers, at(0), p[0], p[1]);
      expect(Math.abs(found - expected)).toBeLessThan(1e-7 * (1 + Math.abs(expected)));
    });
  }
});

test('the numbers of the operations, which stored jobs hold, have not moved', () => {
  expect([Op.Negate, Op.Not, Op.Add, Op.Or, Op.Sum, Op.If]).toEqual([3, 24, 25, 37, 38, 41]);
});
