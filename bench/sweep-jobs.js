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
  (...flags) =>
  (size) => {
    const folder = mkdtempSync(join(tmpdir(), 'karush-'));
    const path = (name) => join(folder, name);
    writeFileSync(path('m.nl'), k.writeNl(modelOf(chain, size)).nl);
    writeFileSync(
      path('usage.cjs'),
      `if (require('node:worker_threads').isMainThread) process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())));`,
    );
    const line = [
      '-r',
      path('usage.cjs'),
      'dist/karush.cjs',
      path('m.nl'),
      ...flags.map((flag) => flag.replace('~', folder)),
    ];
    const lines = execFileSync(process.execPath, line, { encoding: 'utf8', maxBuffer: 2 ** 30 })
      .trim()
      .split('\n');
    rmSync(folder, { recursive: true });
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(lines.at(-1));
    const status = /Status +(\w+)/.exec(lines.join('\n'))[1];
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
  'templates: running sum, quadratic': [
    1000,
    solved((model, n) => {
      const flows = store(model, n);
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
  'files: LP': [5000, reread(k.writeLp, shipping, 'm.lp')],
  'files: MPS': [5000, reread(k.writeMps, shipping, 'm.mps')],
  'command: log': [5000, command()],
  'command: report and table': [5000, command('--report', '~/r.html', '--csv', '~/r.csv')],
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
  'loops: solves': [100, (n) => repeat(n, () => modelOf(tracking).solve(options))],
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
