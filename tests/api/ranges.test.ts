import { expect, test } from 'vitest';
import { between, dot, Model } from '../../src/index.js';
import { inner, range, wholeNumbers } from '../mip/support.js';
import { controlTest } from '../support/control.js';
import { close, quiet } from './support.js';

/** Hillier and Lieberman's glass company, whose ranges are in their book. */
function glassworks() {
  const model = new Model();
  const [doors, windows] = ['doors', 'windows'].map((name) => model.addVariable(name, { lower: 0 }));
  model.maximize`3 * ${doors} + 5 * ${windows}`;
  const plants = [
    model.subjectTo`one: ${doors} <= 4`,
    model.subjectTo`two: 2 * ${windows} <= 12`,
    model.subjectTo`three: 3 * ${doors} + 2 * ${windows} <= 18`,
  ];
  return { model, doors, windows, plants };
}

const span = (value, lower, upper) => ({ value, lower: close(lower, 5), upper: close(upper, 5) });

test.each(['auto', 'direct'])("a textbook's ranges, with algorithm=%s", async (algorithm) => {
  const { model, doors, windows, plants } = glassworks();
  const result = await model.solve({ ...quiet, algorithm });
  plants[1].upper = 99;
  expect(result.costRange([doors, windows])).toEqual([span(3, 0, 7.5), span(5, 2, Infinity)]);
  expect(result.limitRange(plants)).toEqual([span(4, 2, Infinity), span(12, 6, 18), span(18, 12, 24)]);
  expect(result.limitRange(doors)).toEqual(span(0, -Infinity, 2));
});

controlTest('ranges', 'puts them in the log, the JSON and the report', async () => {
  const { model } = glassworks();
  const shown = async (options) => {
    const lines = [];
    const result = await model.solve({ logger: (line) => lines.push(line), ...options });
    const { ranges } = await result.reportData();
    return [lines.includes('  three  18  from 12 to 24'), result.toJSON().ranges?.costs.upper, ranges?.limits.lower[2]];
  };
  expect(await shown({})).toEqual([true, [7.5, null], 12]);
  expect(await shown({ algorithm: 'multi', threads: 1 })).toEqual([true, [close(7.5), null], close(12)]);
  expect(await shown({ ranges: 'no' })).toEqual([false, undefined, undefined]);
  model.addVariables('idle', 40, { lower: 0 });
  expect(await shown({})).toEqual([false, undefined, 12]);
  expect(await shown({ ranges: 'yes' })).toEqual([true, expect.arrayContaining([7.5]), 12]);
});

test('only the optimum of a linear program has them', async () => {
  for (const spoil of [
    (m, x) => m.maximize`log(${x})`,
    (m) => m.addVariable('n', { type: 'binary' }),
    (m, x) => (x.lower = 5),
  ]) {
    const { model, doors } = glassworks();
    spoil(model, doors);
    const result = await model.solve({ ...quiet, ranges: 'yes' });
    expect(() => result.costRange(doors)).toThrow(result.warnings[0]);
    expect(result.warnings).toEqual(['Ranges need the optimum of a linear model without integer variables.']);
  }
});

/** In mixed units, with a solution. Small whole numbers make it degenerate, and decimals do not. */
function randomProgram(seed, isDegenerate) {
  const draw = wholeNumbers(seed + 1);
  const number = (least, most) => (isDegenerate ? draw(least, most) : draw(1000 * least, 1000 * most) / 997);
  const unit = () => [1, 1, 1e-3, 1e4][draw(0, 3)];
  const model = new Model();
  const units = range(draw(2, 6)).map(unit);
  const inside = units.map((each) => each * number(0, 2));
  const x = units.map((each, j) =>
    model.addVariable(`x${j}`, { lower: inside[j] - each * number(0, 2), upper: inside[j] + each * number(0, 4) }),
  );
  const rows = range(draw(1, 5)).map((i) => {
    const size = unit();
    const weights = units.map((each) => (size * number(-2, 2) * (isDegenerate ? draw(0, 1) : 1)) / each);
    const [below, above] = [[Infinity, 1], [1, Infinity], [1, 1], i === 0 ? [0, 0] : [1, 2]][draw(0, 3)];
    const at = inner(weights, inside);
    const room = (side) => (side === Infinity ? side : side * size * number(0, 2));
    return model.subjectTo(between(at - room(below), dot(weights, x), at + room(above)));
  });
  const costs = model.addParameters(
    'cost',
    units.map((each) => number(-3, 3) / each),
  );
  model[draw(0, 1) ? 'minimize' : 'maximize'](dot(costs, x));
  return { model, x, rows, costs };
}

test.each([false, true])('re-solving bears out random ranges (degenerate: %s)', async (isDegenerate) => {
  let ends = 0;
  for (const seed of range(30)) {
    const { model, x, rows, costs } = randomProgram(seed, isDegenerate);
    const solver = await model.compile(quiet);
    const result = solver.solve();
    /** The objective must follow `slope` up to each end. Just beyond, it must not, if the optimum is a plain vertex. */
    const check = (what, { value, lower, upper }, slope, set) => {
      const missAt = (moved) => {
        set(moved);
        const { status, objective } = solver.solve();
        set(value);
        const size = 1 + Math.abs(objective) + Math.abs(result.objective);
        return status === 'optimal' ? Math.abs(objective - result.objective - slope * (moved - value)) / size : 1;
      };
      expect(lower <= value && value <= upper, `${what}, seed ${seed}`).toBe(true);
      for (const end of [lower, upper]) {
        const far = Number.isFinite(end) ? end : value + Math.sign(end) * 50 * (Math.abs(value) || 1);
        expect(missAt(far + 1e-9 * (value - far)), `${what} at ${far}, seed ${seed}`).toBeLessThan(1e-7);
        if (isDegenerate || !Number.isFinite(end)) continue;
        expect(missAt(end + 0.05 * (end - value)), `${what} beyond ${end}, seed ${seed}`).toBeGreaterThan(1e-11);
        ends++;
      }
    };
    x.forEach((each, j) =>
      check(costs[j].name, result.costRange(each), result.value(each), (to) => (costs[j].value = to)),
    );
    for (const each of [...rows, ...x]) {
      const limit = result.limitRange(each);
      const sides = ['lower', 'upper'].filter((side) => each[side] === limit.value);
      const price = rows.includes(each) ? result.dual(each) : result.reducedCost(each);
      check(each.name, limit, price, (to) => sides.forEach((side) => (each[side] = to)));
    }
  }
  expect(ends > 300).toBe(!isDegenerate);
});
