import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { CallbackModel, minimize } from '../../src/index.js';
import { close, quiet } from './support.js';

const squares = (points, residual) => points.reduce((total, point) => total + residual(point) ** 2, 0);
const range = (count) => Array.from({ length: count }, (_, i) => i);
const rosenbrock = ([a, b]) => 100 * (b - a * a) ** 2 + (1 - a) ** 2;
const pause = (ms = 0) => new Promise((resume) => (ms ? setTimeout(resume, ms) : setImmediate(resume)));

const logistic = ([a, b, c], t) => a / (1 + Math.exp(b - c * t));
const arc = range(9).map((i) => [7e5 + 2 * Math.cos(i / 2), 4e6 + 2 * Math.sin(i / 2)]);

test.each([
  [
    'a circle in map coordinates',
    ([x, y, r]) => squares(arc, ([p, q]) => Math.hypot(x - p, y - q) - r),
    [7e5 + 0.4, 4e6 - 0.3, 1],
    [7e5, 4e6, 2],
    1e-10,
  ],
  [
    'a steep start beside a plateau',
    (p) => squares(range(9), (k) => logistic(p, 9 * k) - logistic([60, 3, 0.08], 9 * k)),
    [110, 1, 0.1],
    [60, 3, 0.08],
    1e-5,
  ],
  [
    'a start on a plateau',
    ([k]) => squares([1, 2, 3], (t) => Math.exp(-k * t) - Math.exp(-0.7 * t)),
    [200],
    [0.7],
    1e-5,
  ],
  ['a large constant', (x) => 1e6 + rosenbrock(x), [-12, 10], [1, 1], 1e-3],
])('minimize copes with %s', async (_, objective, start, wanted, tolerance) => {
  const { status, x } = await minimize(objective, start, quiet);
  expect(status).toBe('optimal');
  wanted.forEach((value, j) => expect(Math.abs(x[j] / value - 1)).toBeLessThan(j === 2 ? 1e-5 : tolerance));
});

test.each([
  ['a cusp', ([x, y]) => (Math.hypot(x, y) - 1) ** 2, 2, {}, 0],
  ['a saddle between the axes', ([x, y]) => 4 * x * y + x ** 4 + y ** 4, 2, {}, -2],
  ['a saddle of third order', ([x, y, z]) => -x * y * z + (x * x + y * y + z * z) ** 2 / 36, 3, {}, -6.75],
  [
    'a saddle on a constraint',
    ([x, y]) => x * y + x ** 4,
    2,
    { constraints: [{ value: ([x, y]) => x + y, equals: 0 }] },
    -0.25,
  ],
  ['a maximum at a bound', ([x]) => Math.cos(x), 1, { bounds: [[0, 4]] }, -1],
  ['a saddle at a bound', ([x, y]) => x * y + (x ** 4 + y ** 4) / 4, 2, { bounds: [[0, null], null] }, -0.5],
  [
    'an inflection beside a constraint',
    ([x, y]) => x ** 5 + x ** 6 + 1e6 * y * y + 7,
    2,
    { constraints: [{ value: ([, y]) => y, lower: 0 }] },
    7 - 5 ** 5 / 6 ** 6,
  ],
])('a start on %s is left', async (_, objective, n, options, least) => {
  const result = await minimize(objective, Array(n).fill(0), { ...quiet, ...options });
  expect([result.status, result.objective]).toEqual(['optimal', close(least, 6)]);
});

test('minimize finds a line over Unix time, where rounding keeps the slopes from vanishing', async () => {
  const misfit = ([a, b]) => squares(range(20), (i) => a + b * (1.6e9 + 30 * i) - 7 - 0.006 * i);
  const { code, x } = await minimize(misfit, [0, 0], quiet);
  expect([0, -100]).toContain(code);
  [7 - 3.2e5, 2e-4].forEach((value, j) => expect(Math.abs(x[j] / value - 1)).toBeLessThan(1e-6));
});

test('a first step does not leap onto the plateau of a power law', async () => {
  const misfit = ([a, b]) => squares([1.3, 1.4, 1.5, 1.6, 1.7], (t) => a * t ** b - 0.8 * t ** 4);
  const { status, method, x } = await minimize(misfit, [1, 5], quiet);
  expect([status, method]).toEqual(['optimal', 'sqp']);
  expect([...x]).toEqual([expect.closeTo(0.8, 5), expect.closeTo(4, 5)]);
});

test('a solve that has come down to the noise tries no other method', async () => {
  const rounded = ([x, y]) => Number((Math.exp(x - 1) - x + (x - y) ** 2).toFixed(4));
  const { x, counts } = await minimize(rounded, [4, -2], quiet);
  expect(Math.hypot(x[0] - 1, x[1] - 1)).toBeLessThan(0.03);
  expect(counts.functionEvaluations).toBeLessThan(1500);
});

test('a flat minimum is optimal, and said to be flat', async () => {
  const result = await minimize(([x, y]) => Math.max(0, Math.abs(x) - 1) ** 2 + (y - 2) ** 2, [0.8, 0], quiet);
  expect([result.status, result.warnings]).toEqual(['optimal', [expect.stringMatching(/flat in x\[0\] here/)]]);
});

const bowl = ([x, y]) => 3 + (x - 4) ** 2 + 2 * (y + 1) ** 2 + (x - 4) * (y + 1);
const random = createRandom(5);
test.each([
  ['four decimals', (x) => Number(bowl(x).toFixed(4)), 3e-5, 0.02],
  ['single precision', (x) => Math.fround(bowl(x)), 7e-8, 1e-3],
  ['random errors', (x) => bowl(x) + 1e-3 * (random() - 0.5), 3e-4, 0.05],
])('output with %s is minimised, and its noise is named', async (_, objective, noise, distance) => {
  const { x, warnings } = await minimize(objective, [2, 1], quiet);
  expect(Math.hypot(x[0] - 4, x[1] + 1)).toBeLessThan(distance);
  const level = Number(/rounded or noisy, by about (\S+) in the objective/.exec(warnings.join())[1]);
  expect(Math.abs(Math.log10(level / noise))).toBeLessThan(0.7);
});

test.each([
  {},
  { algorithm: 'sqp' },
  { algorithm: 'active' },
  { hessopt: 'finite_diff' },
  { ms_enable: true, ms_maxsolves: 3 },
  { honorbnds: 'initpt' },
  { integer: [true, false, false] },
])('no function is called outside the bounds under %j', async (options) => {
  const inside = (f) => (x) => (expect(x[0] >= 0 && x[1] <= 0.3 && x[2] === 2).toBe(true), f(x));
  const result = await minimize(
    inside(([a, b, c]) => a + a * a + (b - c) ** 2),
    [-5, 0, 0],
    {
      ...quiet,
      ...options,
      bounds: [
        [0, null],
        [null, 0.3],
        [2, 2],
      ],
      constraints: [{ value: inside(([a, b]) => a * a + b * b), upper: 1 }],
    },
  );
  expect([result.status, ...result.x]).toEqual(['optimal', ...close([0, 0.3, 2])]);
});

test('integer variables end whole', async () => {
  const options = { ...quiet, integer: [true, false], bounds: [[0, 9], null] };
  const { x } = await minimize(([n, y]) => (n - 2.6) ** 2 + (y - n / 2) ** 2, [0, 0], options);
  expect([...x]).toEqual([3, close(1.5)]);
});

test('limits are kept between calls, and the best point is returned', async () => {
  let calls = 0;
  const counted = (x) => (calls++, x.reduce((sum, value, j) => sum + (value - j) ** 4, 0));
  const start = Array(30).fill(1);
  const late = await minimize(counted, start, { ...quiet, maxtime_real: 0 });
  expect([late.code, calls, late.objective]).toEqual([-401, 1, counted(start)]);
  calls = 0;
  const spent = await minimize(counted, start, { ...quiet, maxfevals: 1500 });
  expect([spent.code, calls]).toEqual([-402, 1500]);
  expect(spent.objective).toBe(counted(spent.x));
  expect(spent.objective).toBeLessThan(late.objective / 10);
});

describe('asynchronous callbacks', () => {
  const disc = { value: ([a, b]) => a * a + b * b, upper: 1 };

  test.each([1, 3])('give the answer, log and counts of synchronous ones, with %s in flight', async (concurrency) => {
    let [flying, most] = [0, 0];
    const seen = [];
    const slow = (f) => async (x) => {
      most = Math.max(most, ++flying);
      await pause();
      flying--;
      seen.push(`${f.name} ${x}`);
      return f(x);
    };
    const run = async (wrap, more) => {
      const steps = [];
      const options = { ...quiet, ...more, onProgress: ({ iteration }) => steps.push(iteration) };
      const { x, duals, counts, status } = await minimize(wrap(rosenbrock), [0, 0], {
        ...options,
        constraints: [{ ...disc, value: wrap(disc.value) }],
      });
      return { x, duals, counts, status, steps };
    };
    expect(await run(slow, { concurrency })).toEqual(await run((f) => f));
    expect([most, new Set(seen).size]).toEqual([concurrency, seen.length]);
  });

  test('may be derivatives, and be stopped or reported on', async () => {
    const model = new CallbackModel({
      variables: [{ start: -1 }, { start: 1 }],
      objective: rosenbrock,
      gradient: async ([a, b]) => [-400 * a * (b - a * a) - 2 * (1 - a), 200 * (b - a * a)],
    });
    expect([...(await model.solve(quiet)).x]).toEqual(close([1, 1]));
    const stopped = await model.solve({ ...quiet, onProgress: ({ iteration, stop }) => iteration === 4 && stop() });
    expect([stopped.code, stopped.counts.iterations]).toEqual([-504, 4]);
    const never = await minimize(async ([a]) => a, [0], {
      ...quiet,
      constraints: [{ value: async ([a]) => a * a, upper: -1 }],
    });
    expect([never.status, await never.report()]).toEqual(['infeasible', expect.stringContaining('violated')]);
  });

  const chain = (x) => x.reduce((total, v, i) => total + Math.cosh(v - i / 20) + (i && (v - x[i - 1]) ** 2), 0);
  const zeros = (n) => Array(n).fill(0);

  test('of many variables give the same answer from a thread, and stop at the very iteration', async () => {
    const options = { ...quiet, constraints: [{ value: (x) => x[0] + x[39], upper: 1 }] };
    const outcome = ({ x, duals, counts, status }) => ({ x, duals, counts, status });
    const later = async (x) => chain(x);
    expect(outcome(await minimize(later, zeros(40), options))).toEqual(
      outcome(await minimize(chain, zeros(40), options)),
    );
    const onProgress = ({ iteration, stop }) => iteration === 5 && stop();
    const stopped = await minimize(later, zeros(40), { ...options, onProgress });
    expect([stopped.code, stopped.counts.iterations]).toEqual([-504, 5]);
  });

  test.each([
    ['here', 5],
    ['on a thread', 500],
  ])('that hang or fail %s end the solve', async (_, fatal) => {
    const controller = new AbortController();
    let calls = 0;
    const hanging = async (x) => (++calls < fatal ? chain(x) : new Promise(() => controller.abort()));
    const result = await minimize(hanging, zeros(40), { ...quiet, signal: controller.signal });
    expect([result.code, result.objective, calls]).toEqual([-504, chain(result.x), fatal]);
    const fault = new Error('the server is down');
    const failing = async (x) => (++calls === 2 * fatal ? Promise.reject(fault) : chain(x));
    await expect(minimize(failing, zeros(40), quiet)).rejects.toBe(fault);
  });

  test('or plain ones with a signal let the event loop run within the first gradient', async () => {
    const controller = new AbortController();
    let calls = 0;
    const slow = (x) => {
      if (++calls === 100) setTimeout(() => controller.abort());
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
      return chain(x);
    };
    const { code } = await minimize(slow, zeros(300), { ...quiet, signal: controller.signal });
    expect(code).toBe(-504);
    expect(calls).toBeLessThan(600);
  });

  test('keep the deadline, pass on a failure, and are refused by a compiled solver', async () => {
    const late = await minimize(async (x) => (await pause(5), rosenbrock(x)), [-1, 1], {
      ...quiet,
      maxtime_real: 0.03,
    });
    expect([late.code, late.objective]).toEqual([-401, rosenbrock(late.x)]);
    let calls = 0;
    const fault = new Error('the server is down');
    const failing = async (x) => (++calls === 9 ? Promise.reject(fault) : rosenbrock(x));
    await expect(minimize(failing, [0, 0], { ...quiet, concurrency: 4 })).rejects.toBe(fault);
    const solver = await new CallbackModel({ variables: [{}], objective: async () => 1 }).compile(quiet);
    expect(() => solver.solve()).toThrow('Only solve can wait');
    await expect(minimize(rosenbrock, [0, 0], { concurrency: 0 })).rejects.toThrow('concurrency must be');
  });
});
