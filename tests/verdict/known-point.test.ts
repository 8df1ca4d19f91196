// Convex models built around a known KKT point, then restated in other units. The answer is held against that point.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expr, modelOf, sum } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const N = 4;
const list = (item, length) => fc.array(item, { minLength: length, maxLength: length });
const halves = (min, max) => fc.integer({ min: 2 * min, max: 2 * max }).map((k) => k / 2);
const power = (most) => fc.integer({ min: -most, max: most }).map((k) => 10 ** k);

const convexModel = fc.record({
  point: list(halves(-3, 3), N),
  start: list(halves(-4, 4), N),
  curvature: list(halves(1, 4), N),
  // A multiplier of 0 leaves the bound or the row slack.
  boundPrices: list(fc.constantFrom(0, 0, 1, -2), N),
  rows: list(fc.record({ slopes: list(halves(-2, 2), N), bend: halves(0, 1), price: fc.constantFrom(0, 1, 3) }), 2),
});

const restatement = fc.record({
  units: list(power(5), N),
  offsets: list(fc.constantFrom(0, 0, 1e3, -1e5), N),
  rowUnits: list(power(6), 2),
  objectiveUnit: power(7),
  constant: fc.constantFrom(0, 1e6),
  penalized: fc.boolean(),
});

/** In d = x − point: min Σ cⱼ·(dⱼ² + exp(dⱼ) − dⱼ) + gᵀd subject to aᵢᵀd + bᵢ·‖d‖² ≤ 0, where g balances the prices. */
function build({ point, start, curvature, boundPrices, rows }, stated) {
  const { units, offsets, rowUnits, objectiveUnit, constant, penalized } = stated;
  const outward = (value, j) => units[j] * (value + offsets[j]);
  // Each row leans on a variable of its own, so that the two leave an interior.
  const slopes = rows.map((row, i) => row.slopes.map((a, j) => (j === i ? 3 : j < rows.length ? 0 : a)));
  const prices = boundPrices.map((price, j) => (j < rows.length ? 0 : price));
  return modelOf((m) => {
    const u = m.addVariables('u', N, {
      lower: (j) => outward(point[j] - (prices[j] < 0 ? 0 : 8), j),
      upper: (j) => (prices[j] > 0 ? outward(point[j], j) : Infinity),
      start: (j) => outward(start[j], j),
    });
    const d = u.map((variable, j) => expr`${variable} / ${units[j]} - ${offsets[j]} - ${point[j]}`);
    const slack = penalized ? m.addVariable('slack', { lower: 0 }) : 0;
    rows.forEach(({ bend, price }, i) => {
      const body = expr`dot(${slopes[i]}, ${d}) + ${bend} * sumSquares(${d}) - ${slack}`;
      m.subjectTo`${rowUnits[i]} * ${body} <= ${price > 0 ? 0 : rowUnits[i]}`;
    });
    const cost = sum(d, (move, j) => {
      const pull = -prices[j] - sum(rows, ({ price }, i) => price * slopes[i][j]);
      return expr`${curvature[j]} * (${move}^2 + exp(${move}) - ${move}) + ${pull} * ${move}`;
    });
    m.minimize`${objectiveUnit} * (${cost} + ${constant} + 1e8 * ${slack})`;
  });
}

test.each(['direct', 'cg', 'active', 'sqp'])('%s finds the known point in any units', async (algorithm) => {
  const property = fc.asyncProperty(convexModel, restatement, async (model, stated) => {
    const result = await solveModel(build(model, stated), { algorithm });
    expect(result.status).toBe('optimal');
    const errors = model.point.map((value, j) => Math.abs(result.x[j] / stated.units[j] - stated.offsets[j] - value));
    expect(Math.max(...errors)).toBeLessThan(1e-3);
  });
  await fc.assert(property, {
    seed: 12,
    numRuns: 100,
    endOnFailure: true,
  });
});
