import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { dot, le, Model } from '../../src/index.js';
import { createRandom } from '../../src/core/random.js';

const quiet = { outlev: 'none' };

test('thirty races at once share a few threads, which let the process end', () => {
  const input = `
    import { Model } from 'karush';
    let threads = 0;
    process.on('worker', () => threads++);
    const race = async (k) => {
      const model = new Model();
      model.minimize\`cosh(\${model.addVariable('x')} - \${k / 10})\`;
      return (await model.solve({ algorithm: 'multi', outlev: 'none' })).x[0] - k / 10;
    };
    const errors = await Promise.all(Array.from({ length: 30 }, (_, k) => race(k)));
    console.log(JSON.stringify([threads, Math.max(...errors.map(Math.abs))]));`;
  const printed = execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8', timeout: 25_000 });
  const [threads, error] = JSON.parse(printed);
  expect(threads).toBeLessThan(120);
  expect(error).toBeLessThan(1e-4);
});

/** The start, which takes every third item, is feasible. */
function knapsack(items) {
  const random = createRandom(3);
  const weights = Array.from({ length: items }, () => 10 + Math.floor(900 * random()));
  const values = weights.map((weight) => weight + Math.floor(150 * random()));
  const model = new Model();
  const x = model.addVariables('x', items, { type: 'binary', start: (j) => Number(j % 3 === 0) });
  model.subjectTo(le(dot(weights, x), 240 * items));
  model.maximize(dot(values, x));
  return { model, atStart: values.reduce((total, value, j) => total + (j % 3 ? 0 : value), 0) };
}

test('a later MILP starts no thread', async () => {
  let threads = 0;
  const count = () => threads++;
  await knapsack(40).model.solve(quiet);
  process.on('worker', count);
  const { status } = await knapsack(41).model.solve(quiet);
  process.off('worker', count);
  expect([status, threads]).toEqual(['optimal', 0]);
});

test("a stop within HiGHS's presolve gives the solution that was known, and a true bound", async () => {
  const { model, atStart } = knapsack(20_000);
  const onProgress = ({ stop }) => void setTimeout(stop, 500);
  const { code, feasible, objective, search } = await model.solve({ ...quiet, onProgress });
  expect([code, feasible]).toEqual([-504, true]);
  expect(objective).toBeGreaterThanOrEqual(atStart);
  expect(search.bound).toBeGreaterThan(240 * 20_000);
});

test.each(['onProgress', 'logger'])('what %s throws in a race reaches the caller', async (listener) => {
  const model = new Model();
  model.minimize`cosh(${model.addVariable('x')} - 3)`;
  const fault = new Error('mine');
  const fail = (heard) => {
    if (typeof heard !== 'string' || heard.includes('the race')) throw fault;
  };
  await expect(model.solve({ algorithm: 'multi', logger() {}, [listener]: fail })).rejects.toBe(fault);
});
