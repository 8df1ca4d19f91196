// One integer search on one thread and on several. Needs a build, and as many idle cores as threads.
//
//   node bench/threads.js [THREADS] [MODEL ...]
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { dot, expr, le, Model, readModel, sum } from '../dist/lib/index.js';

const [threads = '2', ...files] = process.argv.slice(2);

function randomOf(seed) {
  return () => (seed = (48271 * seed) % 2147483647) / 2147483647;
}

/** Items for a knapsack with five capacities: a MILP with many cheap nodes. */
function knapsack(count) {
  const random = randomOf(count);
  const model = new Model();
  const x = model.addVariables('x', count, { type: 'binary' });
  const weights = Array.from({ length: 5 }, () => x.map(() => Math.ceil(1000 * random())));
  const profit = x.map((_, j) => weights.reduce((total, row) => total + row[j] / 5, 500 * random()));
  model.maximize(dot(profit, x));
  for (const row of weights) model.subjectTo(le(dot(row, x), row.reduce((a, b) => a + b) / 4));
  return model;
}

/** Least squares with few nonzero coefficients: a convex MIQP. */
function subset(count, most) {
  const random = randomOf(count);
  const model = new Model();
  const beta = model.addVariables('beta', count, { lower: -3, upper: 3 });
  const used = model.addVariables('used', count, { type: 'binary' });
  const rows = Array.from({ length: count + 5 }, () => beta.map(() => 2 * random() - 1));
  model.minimize(sum(rows.map((row) => expr`(${dot(row, beta)} - ${6 * random() - 3})^2`)));
  beta.forEach((b, j) => [1, -1].forEach((sign) => model.subjectTo`${sign} * ${b} <= 3 * ${used[j]}`));
  model.subjectTo(le(sum(used), most));
  return model;
}

const cases =
  files.length > 0
    ? files.map((file) => [basename(file), () => readModel(readFileSync(file), { fileName: file }), {}])
    : [
        ['knapsack, BB on LPs', () => knapsack(150), { mip_method: 'BB' }],
        ['subset, HQG', () => subset(29, 7), { mip_method: 'HQG' }],
        ['subset, BB on NLPs', () => subset(30, 8), { mip_method: 'BB' }],
      ];

const table = [];
for (const [name, build, options] of cases) {
  const model = await build();
  const runs = [];
  for (const count of [1, Number(threads), Number(threads)]) {
    const began = performance.now();
    const result = await model.solve({ ...options, threads: count, mip_maxsolves: 0, mip_maxnodes: 0, outlev: 'none' });
    if (result.status !== 'optimal') throw new Error(`${name} on ${count} threads: ${result.message}`);
    runs.push({ seconds: (performance.now() - began) / 1000, nodes: result.counts.nodes, objective: result.objective });
  }
  const [one, many, again] = runs;
  if (Math.abs(one.objective - many.objective) > 1e-5 * Math.max(1, Math.abs(one.objective))) {
    throw new Error(`${name}: the optima differ.`);
  }
  if (many.nodes !== again.nodes || many.objective !== again.objective) throw new Error(`${name}: two runs differ.`);
  const seconds = (many.seconds + again.seconds) / 2;
  table.push({
    model: name,
    'one thread, s': Number(one.seconds.toFixed(2)),
    nodes: one.nodes,
    [`${threads} threads, s`]: Number(seconds.toFixed(2)),
    'their nodes': many.nodes,
    'times as fast': Number((one.seconds / seconds).toFixed(2)),
  });
}
console.table(table);
