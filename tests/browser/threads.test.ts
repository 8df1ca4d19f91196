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
async function runPage(removeWorkerScript: boolean) {
  const path = scratch({ 'index.html': '<script type="module" src="app.js"></script>', 'app.js': APP });
  const alias = { karush: resolve('dist/lib/index.js') };
  const config = { root: path(), configFile: false, logLevel: 'silent', resolve: { alias } } as const;
  const { output } = await build(config);
  if (removeWorkerScript) rmSync(path(`dist/${output.find((file) => file.fileName.includes('web-worker')).fileName}`));
  const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } });
  const browser = await launch();
  onTestFinished(() => browser.close().finally(() => server.close()));
  const page = await browser.newPage();
  await page.addInitScript(() => {
    window.workersHeard = 0;
    window.Worker = class extends Worker {
      constructor(...args) {
        super(...args);
        this.addEventListener('message', () => window.workersHeard++, { once: true });
      }
    };
  });
  await page.goto(server.resolvedUrls!.local[0]);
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
