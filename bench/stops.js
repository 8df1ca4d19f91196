// node bench/stops.js [MODEL]: the longest wait for an answer after a time limit, Ctrl-C and an abort, by algorithm.
// Without a file it writes CVXQP3 (Gould 1995) with 10,000 variables, whose factorisations take seconds.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expr, Model, readModel, sum, writeNl } from 'karush';

/** Seconds into the solve. Those after the optimum is found are left out. */
const MOMENTS = [1, 1.5, 3, 5];
const now = () => performance.now() / 1000;

function cvxqp3(n) {
  const model = new Model();
  const x = model.addVariables('x', n, { lower: 0.1, upper: 10, start: 0.5 });
  const at = (factor, i) => x[(factor * (i + 1) - 1) % n];
  model.minimize(sum(n, (i) => expr`${(i + 1) / 2} * (${x[i]} + ${at(2, i)} + ${at(3, i)})^2`));
  for (let i = 0; i < 0.75 * n; i++) model.subjectTo`${x[i]} + 2 * ${at(4, i)} + 3 * ${at(5, i)} = 6`;
  return writeNl(model).nl;
}

async function command(options, whileRunning) {
  const child = spawn(process.execPath, ['dist/karush.cjs', path, '--json', ...options]);
  let output = '';
  child.stdout.on('data', (piece) => (output += piece));
  whileRunning?.(child);
  await once(child, 'close');
  return JSON.parse(output).status;
}

const WAYS = {
  'time limit': (algorithm, seconds) => command([`algorithm=${algorithm}`, `maxtime_real=${seconds}`]),
  'Ctrl-C': (algorithm, seconds) =>
    command([`algorithm=${algorithm}`], (child) => setTimeout(() => child.kill('SIGINT'), 1000 * seconds)),
  abort: async (algorithm, seconds) =>
    (await model.solve({ algorithm, outlev: 'none', signal: AbortSignal.timeout(1000 * seconds) })).status,
};

const folder = mkdtempSync(join(tmpdir(), 'karush-'));
const path = process.argv[2] ?? join(folder, 'cvxqp3.nl');
if (!process.argv[2]) writeFileSync(path, cvxqp3(10_000));
const model = await readModel(readFileSync(path), { fileName: path });
const rows = {};
for (const algorithm of ['direct', 'cg', 'active', 'sqp']) {
  rows[algorithm] = {};
  for (const [way, run] of Object.entries(WAYS)) {
    const delays = [];
    for (const seconds of MOMENTS) {
      const began = now();
      const status = await run(algorithm, seconds);
      if (status === 'optimal' && delays.length > 0) break;
      if (status !== 'limit') throw new Error(`${algorithm} ended as "${status}" before the ${way}.`);
      delays.push(now() - began - seconds);
    }
    rows[algorithm][way] = Number(Math.max(...delays).toFixed(2));
  }
}
console.table(rows);
rmSync(folder, { recursive: true });
