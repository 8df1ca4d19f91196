// The jobs of sweep.js, each written as a user first would: [its usual size, the job, the status unless "optimal"].
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as k from 'karush';

const { abs, add, dot, eq, expr, ge, le, matmul, Model, mul, norm, sub, sum, sumSquares } = k;
let state = 20_231;
const random = () => (state = (state * 16_807) % 2_147_483_647) / 2_147_483_647;
const noise = () => random() + random() - 1;
const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));
/** The log is written, as it is by default, but not shown. */
const options = { logger() {}, maxtime_real: 30 };

function modelOf(write, size) {
  const model = new Model();
  write(model, size);
  return model;
}
const solved = (write, more) => (size) => modelOf(write, size).solve({ ...options, ...more });

/** A store whose level is a running sum. Returns the flows. */
function store(model, steps, { type, drain = 0 } = {}) {
  const flows = model.addVariables('flow', steps, { lower: -2, upper: 2, type });
  let level = 5;
  for (const [t, flow] of flows.entries()) {
    level = expr`${level} + ${flow} - ${drain}`;
    model.subjectTo`level[${t}]: 0 <= ${level} <= 9`;
  }
  return flows;
}
const prices = (count) => list(count, (t) => Math.cos(t / 3) + noise());

function battery(model, n) {
  const flows = store(model, n);
  model.minimize`dot(${prices(n)}, ${flows}) + 0.2 * sumSquares(${flows})`;
}

function chain(model, n) {
  const x = model.addVariables('x', n, { lower: -3, upper: 3, start: 0.5 });
  model.minimize(sum(n - 1, (i) => expr`cosh(${x[i]} - ${noise()}) + (${x[i + 1]} - ${x[i]})^2`));
  for (let i = 0; i + 2 < n; i += 3) model.subjectTo`ring[${i}]: ${x[i]}^2 + ${x[i + 1]}^2 + ${x[i + 2]} <= 0.6`;
}

function shipping(model, routes, stock = 50) {
  const [plants, towns] = [1, 4].map((share, side) =>
    list(share * Math.round(Math.sqrt(routes / 4)), (i) => 'pt'[side] + i),
  );
  const sent = model.addVariables('sent', k.cross(plants, towns), { lower: 0 });
  model.subjectTo(
    'stock',
    le(
      k.sumBy(sent, plants, ([plant]) => plant),
      stock,
    ),
  );
  model.subjectTo(
    'need',
    ge(
      k.sumBy(sent, towns, ([, town]) => town),
      10,
    ),
  );
  model.minimize(sum(sent, (amount) => mul(1 + random(), amount)));
}

function regression(model, rows, columns) {
  const data = list(rows, () => list(columns, noise));
  const x = model.addVariables('x', columns);
  return [
    sub(
      matmul(data, x),
      data.map((row) => 3 * row[0] - row[1] + noise()),
    ),
    x,
  ];
}

const bowl = (x) => x.reduce((total, v, i) => total + Math.cosh(v - Math.sin(i)) + (i && (v - x[i - 1]) ** 2), 0);
const slope = (x) => x.map((v, i) => Math.sinh(v - Math.sin(i)) + 2 * (2 * v - (x[i - 1] ?? v) - (x[i + 1] ?? v)));
const zeros = (n) => list(n, () => 0);

const reread = (write, build, fileName) => async (size) =>
  (await k.readModel(await write(modelOf(build, size)), { fileName })).solve(options);

/** Runs the command on a model's file, and reports its usage in place of this process's. */
const command =
  (write, ...words) =>
  (size) => {
    const folder = mkdtempSync(join(tmpdir(), 'karush-'));
    const path = (name) => join(folder, name);
    writeFileSync(path('m.nl'), k.writeNl(modelOf(write, size)).nl);
    writeFileSync(
      path('usage.cjs'),
      `if (require('node:worker_threads').isMainThread) process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())));`,
    );
    const line = ['-r', path('usage.cjs'), 'dist/karush.cjs', ...words.map((word) => word.replace('~', folder))];
    const lines = execFileSync(process.execPath, line, { encoding: 'utf8', maxBuffer: 2 ** 30 })
      .trim()
      .split('\n');
    rmSync(folder, { recursive: true });
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(lines.at(-1));
    const status = /Status +(\w+)/.exec(lines.join('\n'))?.[1] ?? 'done';
    return { status, usage: { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 } };
  };

async function repeat(times, solve) {
  let result;
  for (let i = 0; i < times && (result?.status ?? 'optimal') === 'optimal'; i++) result = await solve(i);
  return result;
}

function tracking(model) {
  const x = model.addVariables('x', 20, { lower: 0 });
  const total = model.addParameter('total', 5);
  model.minimize`sum(exp(${x} - ${list(20, noise)}))`;
  model.subjectTo`sum(${x}) >= ${total}`;
  return total;
}

function knapsack(model, items) {
  const weights = list(items, () => 10 + Math.floor(990 * random()));
  const x = model.addVariables('x', items, { type: 'binary' });
  model.subjectTo(le(dot(weights, x), 250 * items));
  model.maximize(
    dot(
      weights.map((weight) => weight + 150 * random()),
      x,
    ),
  );
}

export const JOBS = {
  'templates: chain': [5000, solved(chain)],
  'templates: sum built term by term': [
    10_000,
    solved((model, n) => {
      const x = model.addVariables('x', n);
      model.minimize(x.reduce((total, each) => expr`${total} + (${each} - ${noise()})^4 + ${each}^2`, 0));
    }),
  ],
  'templates: running sum, quadratic': [1000, solved(battery)],
  'templates: running sum, in slices': [
    200,
    solved((model, n) => {
      const flows = model.addVariables('flow', n, { lower: -2, upper: 2 });
      flows.forEach((_, t) => model.subjectTo`0 <= 5 + sum(${flows.slice(0, t + 1)}) <= 9`);
      model.minimize`dot(${prices(n)}, ${flows}) + 0.2 * sumSquares(${flows})`;
    }),
  ],
  'templates: running sum, linear': [1000, solved((model, n) => model.minimize(dot(prices(n), store(model, n))))],
  'templates: running sum, kinks': [
    1000,
    solved((model, n) => {
      const flows = store(model, n);
      model.minimize`dot(${prices(n)}, ${flows}) + 0.2 * sum(abs(${flows}))`;
    }),
  ],
  'templates: running sum, integers': [
    400,
    solved((model, n) => model.minimize(dot(prices(n), store(model, n, { type: 'integer' })))),
  ],
  'templates: running sum, infeasible': [
    500,
    solved((model, n) => model.minimize(sumSquares(store(model, n, { drain: 2.1 })))),
    'infeasible',
  ],
  'templates: running sum, squared': [
    500,
    solved((model, n) => {
      const pushes = model.addVariables('push', n, { lower: -1, upper: 1 });
      let place = 0;
      model.minimize(
        sum(pushes, (push, t) => expr`(${(place = add(mul(0.99, place), push))} - ${9 * Math.sin(t / 7)})^2`),
      );
    }),
  ],
  'arrays: tall least squares': [3000, solved((model, n) => model.minimize(sumSquares(regression(model, n, 40)[0])))],
  'arrays: least-absolute fit': [3000, solved((model, n) => model.minimize(norm(regression(model, n, 8)[0], 1)))],
  'arrays: minimax fit': [3000, solved((model, n) => model.minimize(k.max(abs(regression(model, n, 8)[0]))))],
  'arrays: wide lasso': [
    800,
    solved((model, n) => {
      const [residuals, x] = regression(model, 60, n);
      model.minimize`sumSquares(${residuals}) + norm(${x}, 1)`;
    }),
  ],
  'arrays: logistic regression': [
    3000,
    solved((model, n) => model.minimize(sum(k.softplus(regression(model, n, 20)[0])))),
  ],
  'arrays: deviations from the mean': [
    1000,
    solved((model, n) => {
      const x = model.addVariables('x', n, { lower: list(n, random) });
      model.minimize`sumSquares(${x} - sum(${x}) / ${n}) + 0.1 * sum(${x})`;
    }),
  ],
  'arrays: shares of a total': [
    1000,
    solved((model, n) => {
      const x = model.addVariables('x', n, { lower: 0, upper: 1 });
      model.subjectTo`${x} <= ${3 / n} * sum(${x})`;
      model.minimize`sumSquares(${x} - ${list(n, () => random() ** 4)})`;
    }),
  ],
  'arrays: soft maximum of many': [
    500,
    solved((model, n) => {
      const x = model.addVariables('x', n);
      model.minimize`logSumExp(${x}) + sumSquares(${x} - ${list(n, noise)})`;
    }),
  ],
  'arrays: norm of many': [
    2000,
    solved((model, n) => {
      const x = model.addVariables('x', n, { lower: 0 });
      model.minimize(norm(sub(x, list(n, noise))));
    }),
  ],
  'arrays: cones': [
    1000,
    solved((model, n) => {
      const places = model.addVariables('place', [n, 2]);
      const pull = (place, i) => add(norm(sub(place, [i / 9, noise()])), norm(sub(place, places[i - 1] ?? [0, 0])));
      model.minimize(sum(places, pull));
    }),
  ],
  'arrays: dense quadratic': [
    150,
    solved((model, n) => {
      const x = model.addVariables('x', n, { lower: 0 });
      const covariance = list(n, (i) => list(n, (j) => 0.9 ** Math.abs(i - j)));
      model.subjectTo`sum(${x}) = 1`;
      model.minimize(sub(dot(x, matmul(covariance, x)), dot(list(n, random), x)));
    }),
  ],
  'templates: complementarity': [
    1000,
    solved((model, n) => {
      const x = model.addVariables('x', n, { lower: 0 });
      x.forEach((own, i) => model.subjectTo`3 * ${own} - ${x[i - 1] ?? 0} + ${own}^3 + ${noise()} complements ${own}`);
    }),
  ],
  'templates: your own function': [
    2000,
    solved((model, n) => {
      const [x, bend] = [model.addVariables('x', n), k.defineFunction('bend', (a) => Math.cosh(a))];
      model.minimize`sum(${bend}(${x} - ${list(n, noise)})) + sumSquares(${x.slice(1)} - ${x.slice(0, -1)})`;
    }),
  ],
  'templates: unbounded running sum': [
    900,
    solved((model, n) => model.minimize(add(sum(store(model, n)), model.addVariable('debt')))),
    'unbounded',
  ],
  'keys: shipping': [5000, solved(shipping)],
  'keys: shortage': [3000, solved((model, n) => shipping(model, n, 38)), 'infeasible'],
  'decisions: knapsack': [1000, solved(knapsack)],
  'decisions: rules': [
    300,
    solved((model, n) => {
      const [on, load] = [
        model.addVariables('on', [n, 3], { type: 'binary' }),
        model.addVariables('load', [n, 3], { lower: 0, upper: 6 }),
      ];
      model.subjectTo`${load} > 0 -> ${on}`;
      model.subjectTo(
        eq(
          load.map((row) => sum(row)),
          list(n, () => 12 * random()),
        ),
      );
      model.minimize`sum(${on} * ${[3, 2, 1]}) + sum(${load} * ${[1, 2, 3]})`;
    }),
  ],
  'decisions: soft constraints': [
    3000,
    solved((model, n) => {
      const x = model.addVariables('x', n);
      model.minimize(sumSquares(sub(x.slice(1), x.slice(0, -1))));
      model.soften(model.subjectTo(eq(x, list(n, noise))), 0.5);
    }),
  ],
  'decisions: tables': [
    1000,
    solved((model, n) => {
      const [x, tariff] = [
        model.addVariables('x', n, { lower: 0, upper: 9 }),
        k.piecewise('tariff', [0, 2, 5, 9], [0, 1, 4, 12]),
      ];
      model.subjectTo(
        ge(
          add(x.slice(1), x.slice(0, -1)),
          list(n - 1, () => 12 * random()),
        ),
      );
      model.minimize(sum(tariff(x)));
    }),
  ],
  'decisions: goals in order': [
    2000,
    (n) => {
      const model = modelOf(shipping, n);
      const goals = ['cost', 'smoke'].map((name) => ({
        name,
        minimize: sum(model.variables, (x) => mul(random(), x)),
        relativeTolerance: 0.1,
      }));
      return model.solveInOrder(goals, options);
    },
  ],
  'fits: a formula': [
    20_000,
    (n) => {
      const t = list(n, () => 5 * random());
      return k.fit(
        'y = a * exp(-k * t) + c',
        { t, y: t.map((at) => 3 * Math.exp(-at) + 0.1 * noise()) },
        { a: 1, k: 2, c: 1 },
      );
    },
  ],
  'callbacks: plain': [60, (n) => k.minimize(bowl, zeros(n), options)],
  'callbacks: with a signal': [
    60,
    (n) => k.minimize(bowl, zeros(n), { ...options, signal: new AbortController().signal }),
  ],
  'callbacks: promises': [60, (n) => k.minimize(async (x) => bowl(x), zeros(n), options)],
  'callbacks: promises of gradients': [
    3000,
    (n) => k.minimize(bowl, zeros(n), { ...options, gradient: async (x) => slope(x) }),
  ],
  'files: .nl': [5000, reread((model) => k.writeNl(model).nl, chain, 'm.nl')],
  'files: .nl, running sum': [200, reread((model) => k.writeNl(model).nl, battery, 'm.nl')],
  'files: LP': [5000, reread(k.writeLp, shipping, 'm.lp')],
  'files: MPS': [5000, reread(k.writeMps, shipping, 'm.mps')],
  'command: log': [5000, command(chain, '~/m.nl')],
  'command: report and table': [5000, command(chain, '~/m.nl', '--report', '~/r.html', '--csv', '~/r.csv')],
  'command: check': [5000, command(chain, 'check', '~/m.nl'), 'done'],
  'command: convert': [5000, command(shipping, 'convert', '~/m.nl', '~/m.lp'), 'done'],
  'command: running sum': [200, command(battery, '~/m.nl')],
  'command: running sum, report': [200, command(battery, '~/m.nl', '--report', '~/r.html')],
  'command: running sum, check': [200, command(battery, 'check', '~/m.nl'), 'done'],
  'results: report and sensitivity': [
    3000,
    async (n) => {
      const model = modelOf(chain, n);
      const cap = model.addParameter('cap', -0.1 * n);
      model.subjectTo(le(sum(model.variables), cap));
      const result = await model.solve(options);
      await Promise.all([
        result.report(),
        result.sensitivity(cap),
        model.variables.map((x) => result.value(expr`2 * ${x}`)),
      ]);
      return result;
    },
  ],
  'results: report of a running sum': [
    900,
    async (n) => {
      const result = await solved(battery)(n);
      return (await result.report()) && result;
    },
  ],
  'loops: solves': [100, (n) => repeat(n, () => modelOf(tracking).solve(options))],
  'loops: starts': [20, (n) => solved(chain, { ms_enable: 'yes', ms_maxsolves: n })(30)],
  'loops: MILPs': [10, (n) => repeat(n, () => modelOf(knapsack, 30).solve(options))],
  'loops: races at once': [
    10,
    async (n) => (await Promise.all(list(n, () => modelOf(tracking).solve({ ...options, algorithm: 'multi' })))).at(-1),
  ],
  'loops: compiled running sum': [
    500,
    async (n) => {
      const model = new Model();
      const [flows, wear] = [store(model, n), model.addParameter('wear', 0.2)];
      model.minimize`dot(${prices(n)}, ${flows}) + ${wear} * sumSquares(${flows})`;
      const solver = await model.compile({ outlev: 'none' });
      return repeat(10, () => ((wear.value *= 1.05), solver.solve()));
    },
  ],
  'batches: parameter sets': [
    200,
    async (n) => {
      const model = modelOf(tracking);
      const { statuses } = await k.solveBatch(
        list(n, (i) => ({ id: `job ${i}`, model, parameters: { total: 1 + i / n } })),
        { onResult() {} },
      );
      return { status: statuses.optimal === n ? 'optimal' : 'failed' };
    },
  ],
};
