import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Model, sub, sum, sumSquares } from '../../src/index.js';
import { launch, open } from './chromium.js';

const folder = mkdtempSync(join(tmpdir(), 'karush-'));
let browser;

beforeAll(async () => {
  browser = await launch();
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

const isPainted = (canvas) =>
  canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);

async function openReportOf(model, title, options) {
  const path = join(folder, 'library.html');
  writeFileSync(path, await (await model.solve({ outlev: 'none' })).report({ title }));
  return open(browser, pathToFileURL(path).href, options);
}

test('the report of the command opens from a file, and fits a phone', async () => {
  const path = join(folder, 'command.html');
  execFileSync(process.execPath, ['dist/karush.cjs', 'examples/hs071.nl', '--report', path]);
  const { page, errors } = await open(browser, pathToFileURL(path).href, { viewport: { width: 360, height: 700 } });

  expect(await page.innerText('.verdict')).toMatch(/Optimal.*17\.0140/s);
  const titles = ['x', 'Diagnosis', 'Variables', 'Constraints', 'Objective', 'Errors', 'Time by phase', 'Jacobian'];
  expect(await page.locator('h2').allInnerTexts()).toEqual(titles);
  for (const canvas of await page.locator('canvas').all())
    await expect.poll(() => canvas.evaluate(isPainted)).toBe(true);
  expect(await page.locator('canvas').count()).toBe(3);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  const cells = page.locator('.variables tbody tr:first-child td');
  expect(await cells.allInnerTexts()).toEqual([expect.any(String), expect.any(String), '1', '5', '1.0879', 'binding']);
  const isInView = (cell) => cell.getBoundingClientRect().right <= 360 && cell.scrollWidth <= cell.clientWidth;
  for (const cell of await cells.all()) expect(await cell.evaluate(isInView)).toBe(true);
  expect(errors).toEqual([]);
});

test.each([1200, 360])('a solution is drawn as a line, bars and grids, in a page %i wide', async (width) => {
  const model = new Model();
  const targets = {
    time: 2.5,
    path: Array.from({ length: 50 }, (_, k) => Math.sin(k / 8)),
    share: [3, -1, 2],
    plan: [0, 1].map((i) => [1, 2, 3].map((j) => i + j)),
    field: Array.from({ length: 45 }, (_, i) => Array.from({ length: 70 }, (_, j) => i - j)),
  };
  const shapes = { path: 50, share: 3, plan: [2, 3], field: [45, 70] };
  const misses = Object.entries(targets).map(([name, target]) => {
    const x = shapes[name] ? model.addVariables(name, shapes[name]) : model.addVariable(name);
    return sumSquares([sub(x, target)]);
  });
  model.minimize(sum(misses));
  const { page, errors } = await openReportOf(model, 'Shapes', { viewport: { width, height: 800 } });
  expect((await page.locator('h2').allInnerTexts()).slice(0, 6)).toEqual([
    'Solution',
    'path',
    'share',
    'plan',
    'field',
    'Diagnosis',
  ]);
  expect(await page.innerText('.solution')).toMatch(/time\s+2\.5/);
  expect(await page.locator('.bars .number').allInnerTexts()).toEqual(['3', '-1', '2']);
  expect(await page.locator('.cells tbody td').allInnerTexts()).toEqual(['1', '2', '3', '2', '3', '4']);
  for (const canvas of ['.lines canvas', '.grid canvas'])
    await expect.poll(() => page.locator(canvas).evaluate(isPainted)).toBe(true);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  expect(errors).toEqual([]);
});

test('an infeasible model leads with its conflict and remedies, and nothing is plotted from one point', async () => {
  const model = new Model();
  const x = model.addVariables('x', 5, { upper: 1 });
  model.subjectTo`need: sum(${x}) >= 7`;
  const { page, errors } = await openReportOf(model);
  expect(await page.locator('h2').allInnerTexts()).toEqual([
    'Diagnosis',
    'Variables',
    'Constraints',
    'Time by phase',
    'Jacobian',
  ]);
  expect(await page.innerText('.diagnosis')).toMatch(/upper bounds of all 5 x variables[^]*need by 2, from 7 to 5/);
  expect(errors).toEqual([]);
});

test('names stay text, in the page and in the CSV', async () => {
  const markup = '</script><b id="injected">bold</b>';
  const model = new Model();
  const [a, b] = [markup, '=SUM(1,2)'].map((name) => model.addVariable(name, { lower: 1 }));
  model.minimize`${a}^2 + ${b}^2`;
  const { page, errors } = await openReportOf(model, markup);

  expect(await page.locator('#injected').count()).toBe(0);
  expect([await page.title(), await page.innerText('h1'), await page.innerText('.variables td')]).toEqual(
    Array(3).fill(markup),
  );
  expect(await page.innerText('.diagnosis')).toContain(markup);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('text=Export CSV')]);
  expect(readFileSync(await download.path(), 'utf8')).toContain(`\r\n"'=SUM(1,2)",1`);
  expect(errors).toEqual([]);
});

test('a table of 100,000 rows scrolls, searches and sorts with a dozen rows in the page', async () => {
  const model = new Model();
  const x = model.addVariables('x', 100_000, { lower: (i) => (i === 4321 ? -7 : i), upper: 1e6 });
  model.minimize(sum(x));
  const { page, errors } = await openReportOf(model);
  const names = () => page.locator('.variables td:first-child').allInnerTexts();

  expect(await names()).toHaveLength(12);
  await page.locator('.scroller').evaluate((scroller) => scroller.scrollTo(0, scroller.scrollHeight));
  await expect.poll(async () => (await names()).at(-1), { timeout: 30_000 }).toBe('x[99999]');
  await page.click('th >> text=Value');
  expect((await names()).slice(0, 2)).toEqual(['x[4321]', 'x[0]']);
  await page.fill('[type=search]', 'X[7777');
  expect(await page.innerText('.count')).toBe('11 of 100,000');
  expect((await names()).slice(0, 2)).toEqual(['x[7777]', 'x[77770]']);
  expect(errors).toEqual([]);
});
