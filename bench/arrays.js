// Time and memory to write and compile two dense models in three styles: element by element, a row at a time with `dot`,
// and with arrays. Each runs in a fresh process.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const REPEATS = 5;
const wave = (i, j) => Math.sin(1 + i * 12.9898 + j * 78.233 + i * j);
const table = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Float64Array.from({ length: columns }, (_, j) => entry(i, j)));

const CASES = {
  'portfolio, 1,000 assets': {
    data: () => table(1000, 1000, (i, j) => 0.04 * 0.99 ** Math.abs(i - j) + (i === j ? 0.01 : 0)),
    write({ Model, dot, expr, mul, quadForm, sum }, covariance, style) {
      const model = new Model();
      const w = model.addVariables('w', covariance.length, { lower: 0, start: 1e-3 });
      const variance = {
        elements: () => sum(covariance, (row, i) => sum(row, (entry, j) => expr`${entry} * ${w[i]} * ${w[j]}`)),
        rows: () => sum(covariance, (row, i) => mul(w[i], dot(row, w))),
        arrays: () => quadForm(w, covariance),
      };
      model.minimize(variance[style]());
      model.subjectTo`sum(${w}) = 1`;
      return model;
    },
  },
  'logistic regression, 100,000 × 30': {
    data: () => ({ X: table(100_000, 30, wave), y: table(1, 100_000, (_, i) => Math.sign(wave(i, 31)))[0] }),
    write({ Model, dot, expr, sum }, { X, y }, style) {
      const model = new Model();
      const w = model.addVariables('w', 30, { start: 0.01 });
      const lossBy = (score) => sum(X, (row, i) => expr`log(1 + exp(-${y[i]} * ${score(row)}))`);
      const loss = {
        elements: () => lossBy((row) => sum(row, (entry, j) => expr`${entry} * ${w[j]}`)),
        rows: () => lossBy((row) => dot(row, w)),
        arrays: () => expr`sum(softplus(-${y} * (${X} @ ${w})))`,
      };
      model.minimize`${loss[style]()} + dot(${w}, ${w})`;
      return model;
    },
  },
};

function retainedBytes() {
  // Array buffers are released by the collection after the one that finds them.
  for (let k = 0; k < 2; k++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The data are made first, and count for neither side. */
async function measure(name, style) {
  const karush = await import('karush');
  const data = CASES[name].data();
  const [bytes, rss, cpu, began] = [retainedBytes(), process.memoryUsage.rss(), process.cpuUsage(), performance.now()];
  const model = CASES[name].write(karush, data, style);
  const solver = await model.compile({ outlev: 'none', maxit: 1 });
  const { user, system } = process.cpuUsage(cpu);
  const figures = {
    'time (ms)': performance.now() - began,
    'CPU (ms)': (user + system) / 1e3,
    'peak (MB)': (1024 * process.resourceUsage().maxRSS - rss) / 1e6,
    'kept (MB)': (retainedBytes() - bytes) / 1e6,
  };
  const solving = performance.now();
  const { objective } = solver.solve();
  figures['then one iteration (ms)'] = performance.now() - solving;
  // Reading the data here keeps them alive through the measurements.
  return { figures, objective: data && objective };
}

function compare(name) {
  const run = (style) => {
    return JSON.parse(execFileSync(process.execPath, ['--expose-gc', fileURLToPath(import.meta.url), name, style]));
  };
  const rounds = Array.from({ length: REPEATS }, () => ['elements', 'rows', 'arrays'].map(run));
  const objectives = rounds[0].map(({ objective }) => objective);
  if (!objectives.every((value) => Math.abs(value / objectives[0] - 1) < 1e-6)) {
    throw new Error(`The styles of "${name}" differ after one iteration: ${objectives}.`);
  }
  const lines = Object.keys(rounds[0][0].figures).map((figure) => {
    const median = (k) => rounds.map((round) => round[k].figures[figure]).sort((p, q) => p - q)[REPEATS >> 1];
    const [elements, rows, arrays] = [0, 1, 2].map((k) => Math.round(median(k)));
    const ratio = (other) => Number((other / arrays).toFixed(1));
    return [figure, { elements, rows, arrays, 'elements / arrays': ratio(elements), 'rows / arrays': ratio(rows) }];
  });
  console.log(name);
  console.table(Object.fromEntries(lines));
}

const [first, style] = process.argv.slice(2);
if (style) console.log(JSON.stringify(await measure(first, style)));
else for (const name in CASES) compare(name);
