// Random continuous models whose answer is planted, for each kind of claim.
import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { expr, modelOf, sum } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const ALGORITHMS = ['auto', 'cg', 'active', 'sqp'];
const seeds = (count) => Array.from({ length: count }, (_, k) => k + 1);

function dice(seed) {
  const random = createRandom(seed);
  const between = (low, high) => Number((low + (high - low) * random()).toPrecision(3));
  return { between, pick: (items) => items[Math.floor(random() * items.length)] };
}

/** Variables in awkward units, and how far each is from its planted value, in its own. */
function plant(m, { between, pick }, count) {
  const units = Array.from({ length: count }, () => pick([1, 1, 1e-6, 1e5]));
  const centres = units.map(() => between(-3, 3));
  const x = m.addVariables('x', count, { start: (j) => units[j] * between(-2, 2) });
  const offsets = x.map((variable, j) => expr`${variable} / ${units[j]} - ${centres[j]}`);
  return { x, units, offsets, missesOf: (point) => centres.map((centre, j) => point[j] / units[j] - centre) };
}

describe.each(ALGORITHMS)('algorithm=%s', (algorithm) => {
  test('an optimum in a faint curved valley is its lowest point', async () => {
    let optima = 0;
    for (const seed of seeds(20)) {
      const die = dice(seed);
      const [floor, bend, scale] = [die.pick([1, 1e-4, 1e-8, 1e-11]), die.between(-1, 1), die.pick([1, 1e-7, 1e9])];
      let planted;
      const model = modelOf((m) => {
        const [u, v] = (planted = plant(m, die, 2)).offsets;
        m.minimize`${scale} * (${floor} * ${u}^2 + (${v} - ${bend} * ${u}^2)^2)`;
      });
      const { status, x } = await solveModel(model, { algorithm, maxit: 400 });
      if (status !== 'optimal') continue;
      optima++;
      expect(Math.abs(planted.missesOf(x)[0]), `seed ${seed}`).toBeLessThan(1e-2);
    }
    expect(optima).toBeGreaterThanOrEqual(10);
  });

  test('the certificate gives the size of the true errors', async () => {
    for (const seed of seeds(25)) {
      const die = dice(seed);
      const [normal, price, constant] = [
        [1, die.between(-2, 2), die.between(-2, 2)],
        die.pick([0.01, 1, 30]),
        die.pick([0, 1e4]),
      ];
      let planted;
      const model = modelOf((m) => {
        const { offsets } = (planted = plant(m, die, 3));
        m.subjectTo`dot(${normal}, ${offsets}) + 0.2 * ${offsets[1]}^2 <= 0`;
        m.minimize`${sum(offsets, (u) => expr`cosh(${u}) - 1`)} - ${price} * dot(${normal}, ${offsets}) + ${constant}`;
      });
      // A loose tolerance leaves errors that are large enough to compare.
      const { status, x, objective, certificate } = await solveModel(model, { algorithm, opttol: 1e-3 });
      const xError = Math.max(...planted.missesOf(x).map((miss, j) => Math.abs(miss) * planted.units[j]));
      expect(status, `seed ${seed}`).toBe('optimal');
      expect(Math.abs(objective - constant), `seed ${seed}`).toBeLessThanOrEqual(
        2 * certificate.objectiveError + 1e-11,
      );
      expect(xError, `seed ${seed}`).toBeLessThanOrEqual(3 * certificate.xError + 1e-9 * Math.max(...planted.units));
    }
  });

  test('a chain that must grow by many powers of ten is infeasible only with a cap', async () => {
    for (const seed of seeds(3)) {
      const { between } = dice(seed);
      const [growth, steps] = [between(1.5, 2), Math.round(between(25, 35))];
      const least = seeds(steps).reduce((path) => [...path, growth * path.at(-1) - 1], [7]);
      const withCap = (upper) =>
        modelOf((m) => {
          const level = m.addVariables('level', steps + 1, { upper });
          const input = m.addVariables('input', steps, { lower: -1, upper: 1 });
          m.subjectTo`${level[0]} = 7`;
          m.subjectTo`${level.slice(1)} = ${growth} * ${level.slice(0, -1)} + ${input}`;
          m.minimize`sumSquares(${level})`;
        });
      const open = await solveModel(withCap(Infinity), { algorithm, presolve: 'none' });
      expect(algorithm === 'auto' ? ['optimal'] : ['optimal', 'feasible', 'error']).toContain(open.status);
      if (open.status === 'optimal') expect(open.objective / sum(least, (level) => level ** 2)).toBeCloseTo(1, 4);
      expect((await solveModel(withCap(least[4]), { algorithm, presolve: 'none' })).status).toBe('infeasible');
    }
  });

  test('no unit makes a bounded model unbounded, or an unbounded one optimal', async () => {
    for (const seed of seeds(6)) {
      const { between, pick } = dice(seed);
      const [unit, top] = [pick([1, 1e-12, 6e23, 1e40]), between(0.2, 0.8)];
      const hill = modelOf((m) => {
        const x = m.addVariable('x', { lower: 0, upper: 1, start: 0.1 });
        m.maximize`${unit} * ${x} * (${2 * top} - ${x})`;
      });
      expect(await solveModel(hill, { algorithm })).toMatchObject({
        status: 'optimal',
        x: { 0: expect.closeTo(top, 5) },
      });
      const ramp = modelOf((m) => {
        const [x, y] = m.addVariables('x', 2, { lower: 0 });
        m.maximize`${unit} * (${x} - (${y} - ${top})^2)`;
      });
      expect((await solveModel(ramp, { algorithm })).status, `unit ${unit}`).toBe('unbounded');
    }
  });
});
