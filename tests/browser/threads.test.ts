import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, preview } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { scratch } from '../support/jobs.js';
import { launch } from './chromium.js';

const APP = `
import { Model, expr, solveBatch, sum } from 'karush';

function wells() {
  const model = new Model();
  const x = model.addVariable('x', { start: 1 });
  model.minimize\`(\${x}^2 - 1)^2 + 0.1 * \${x}\`;
  return model;
}

function line() {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2, { lower: 0 });
  model.maximize\`\${x} + 2 * \${y}\`;
  model.subjectTo\`\${x} + \${y} <= \${model.addParameter('cap', 1)}\`;
  return model;
}

function chain() {
  const model = new Model();
  const x = model.addVariables('x', 5000, { start: -1.2 });
  model.minimize(sum(4999, (k) => expr\`100 * (\${x[k + 1]} - \${x[k]}^2)^2 + (1 - \${x[k]})^2\`));
  return model;
}

/** The torsion of a square bar, whose factorisations are long enough for a second thread. */
window.twist = async (threads) => {
  const [model, side] = [new Model(), 130];
  const u = model.addVariables('u', [side, side], { lower: 0, upper: 0.05 });
  const at = (i, j) => u[i]?.[j] ?? 0;
  const cell = (i, j) => expr\`(\${at(i, j)} - \${at(i - 1, j)})^2 + (\${at(i, j)} - \${at(i, j - 1)})^2 - \${at(i, j)} / \${side ** 2}\`;
  model.minimize(sum(side + 1, (i) => sum(side + 1, (j) => cell(i, j))));
  const { status, objective } = await model.solve({ threads, outlev: 'none' });
  return { status, objective };
};

window.runAll = async () => {
  const race = await wells().solve({ algorithm: 'multi' });
  const multistart = await wells().solve({ ms_enable: true, threads: 2 });
  const batch = [];
  await solveBatch([{ id: 'a', model: line(), parameters: { cap: 3 } }], { onResult: (r) => batch.push(r.objective) });
  const stop = new AbortController();
  const stopped = await chain().solve({ algorithm: 'multi', threads: 2, signal: stop.signal, onProgress: () => stop.abort() });
  return { race: race.status, optima: multistart.optima.length, batch, stopped: stopped.code };
};`;

/** Bundles a page that uses the built library, and runs it. Counts the workers that answered. */
async function openPage(removeWorkerScript: boolean, headers = {}) {
  const path = scratch({ 'index.html': '<script type="module" src="app.js"></script>', 'app.js': APP });
  const alias = { karush: resolve('dist/lib/index.js') };
  const config = { root: path(), configFile: false, logLevel: 'silent', resolve: { alias } } as const;
  const { output } = await build(config);
  if (removeWorkerScript) rmSync(path(`dist/${output.find((file) => file.fileName.includes('web-worker')).fileName}`));
  const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0, headers } });
  const browser = await launch();
  onTestFinished(() => browser.close().finally(() => server.close()));
  const page = await browser.newPage();
  await page.addInitScript(() => {
    window.workersHeard = 0;
    window.Worker = class extends Worker {
      constructor(...args) {
        super(...args);
        window.workersMade = (window.workersMade ?? 0) + 1;
        this.addEventListener('message', () => window.workersHeard++, { once: true });
      }
    };
  });
  await page.goto(server.resolvedUrls!.local[0]);
  return page;
}

async function runPage(removeWorkerScript: boolean) {
  const page = await openPage(removeWorkerScript);
  return page.evaluate(async () => ({ answers: await window.runAll(), workers: window.workersHeard }));
}

const answers = { race: 'optimal', optima: 2, batch: [6], stopped: -504 };

test('a bundled page races, multistarts and batches on Web Workers, and can stop them', async () => {
  const page = await runPage(false);
  expect(page.answers).toEqual(answers);
  expect(page.workers).toBeGreaterThanOrEqual(4);
});

test('without the script of the workers, the page does the same on its own thread', async () => {
  expect(await runPage(true)).toEqual({ answers, workers: 0 });
});

test.each([
  [true, { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' }],
  [false, {}],
])('a large solve has the same answer on any threads, with cross-origin isolation %s', async (isIsolated, headers) => {
  const page = await openPage(false, headers);
  const [alone, usual, workers, cores] = await page.evaluate(async () => [
    await window.twist(1),
    await window.twist(0),
    window.workersMade ?? 0,
    navigator.hardwareConcurrency,
  ]);
  expect([alone.status, usual]).toEqual(['optimal', alone]);
  expect(workers > 0).toBe(isIsolated && cores > 1);
});
