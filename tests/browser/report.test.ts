import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { fit, Model, sub, sum, sumSquares } from '../../src/index.js';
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
  writeFileSync(path, await (model.solve ? await model.solve({ outlev: 'none' }) : model).report({ title }));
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

test.each([1200, 700, 360])('no number or name is cut, and noise is not shown, in a page %i wide', async (width) => {
  const model = new Model();
  const long = 'shipment_from_the_central_warehouse_to_a_depot';
  const ships = model.addVariables(long, ['Newcastle upon Tyne', 'Kingston upon Hull'], {
    lower: (town) => (town[0] === 'K' ? 1234567.5 : 0),
  });
  const tiny = model.addVariable('tiny', { lower: -5.0822123e-8, upper: -1.2345678e-11 });
  const free = model.addVariable('free', { lower: -9 });
  model.minimize`sum(${ships}) + ${tiny} / 3e4 + (${free} - 2)^2`;
  const { page } = await openReportOf(model, 'Numbers', { viewport: { width, height: 800 } });
  const rows = await page
    .locator('.variables tbody tr')
    .evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent)));
  expect(rows).toEqual([
    [`${long}[Newcastle upon Tyne]`, '0', '0', '∞', '1', 'binding'],
    [`${long}[Kingston upon Hull]`, '1234567.5', '1234567.5', '∞', '1', 'binding'],
    [
      'tiny',
      expect.stringMatching(/^-[\d.]+e-\d+$/),
      '-5.0822123e-8',
      '-1.2345678e-11',
      expect.any(String),
      expect.any(String),
    ],
    ['free', '2', '-9', '∞', '0', ''],
  ]);
  expect(await page.locator('.bars .number').allInnerTexts()).toEqual(['0', '1234567.5']);
  const cutOnes = (all) =>
    all.filter((each) => {
      const [own, frame] = [each, each.closest('.scroller, .card')].map((box) => box.getBoundingClientRect());
      return each.scrollWidth > each.clientWidth + 1 || own.right > frame.right + 1 || own.bottom > frame.bottom + 1;
    }).length;
  expect(await page.locator('td, dd, .bar-list > span').evaluateAll(cutOnes)).toBe(0);
});

test('a grid is shaded over the range of its values, and a remedy lists every limit', async () => {
  const model = new Model();
  const heat = model.addVariables('heat', [2, 2]);
  model.minimize(
    sumSquares([
      sub(heat, [
        [1000, 1000.25],
        [1000.5, 1001],
      ]),
    ]),
  );
  const { page } = await openReportOf(model);
  expect(await page.innerText('.scale')).toMatch(/^1000\s+1001$/);
  const opacity = (cell) => Number(/\/ ([\d.]+)/.exec(getComputedStyle(cell).backgroundColor)[1]);
  const [faint, strong] = await Promise.all(
    [0, 3].map((k) => page.locator('.cells tbody td').nth(k).evaluate(opacity)),
  );
  expect(strong / faint).toBeGreaterThan(5);

  const x = model.addVariables('x', 50, { lower: 0 });
  x.forEach((each, i) => model.subjectTo`demand[${i}]: ${each} >= 40`);
  model.subjectTo`stock: sum(${x}) <= 1880`;
  const infeasible = await openReportOf(model);
  expect(new Set(await infeasible.page.locator('.remedies td:first-child').allInnerTexts()).size).toBe(50);
});

test('a search that ends at its root plots its steps', async () => {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2, { type: 'integer', lower: 0, upper: 12 });
  model.minimize`(${x} - 2.4)^2 + (${y} - 6.3)^2`;
  const path = join(folder, 'root.html');
  writeFileSync(path, await (await model.solve({ outlev: 'none', mip_maxnodes: 1 })).report());
  const { page } = await open(browser, pathToFileURL(path).href);
  expect(await page.getAttribute('canvas', 'aria-label')).toBe('A plot of incumbent and bound against step');
  expect(await page.innerText('.finds tbody tr:last-child')).toMatch(/0\.25$/);
});

test('a plot zooms by mouse, by a finger and by a pinch, and says so', async () => {
  const t = Array.from({ length: 1001 }, (_, k) => k / 10);
  const line = await fit('y = a * t', { t, y: t.map((time) => time + Math.sin(time)) }, { a: 2 });
  const { page, errors } = await openReportOf(line, 'Zoom', { viewport: { width: 360, height: 900 }, hasTouch: true });
  const plot = page.locator('.plot').first();
  const box = await plot.locator('.u-over').boundingBox();
  const at = (share) => ({ x: box.x + share * box.width, y: box.y + 50 });
  const timeAt = async (share) => {
    await page.mouse.move(at(share).x, at(share).y);
    return Number(await plot.locator('.u-value').first().innerText());
  };
  const session = await page.context().newCDPSession(page);
  const touch = async (...steps) => {
    for (const [k, shares] of [...steps, []].entries()) {
      const type = k === 0 ? 'touchStart' : shares.length > 0 ? 'touchMove' : 'touchEnd';
      await session.send('Input.dispatchTouchEvent', { type, touchPoints: shares.map(at) });
    }
  };
  const drag = async () => {
    await page.mouse.move(at(0.4).x, at(0.4).y);
    await page.mouse.down();
    await page.mouse.move(at(0.6).x, at(0.6).y, { steps: 3 });
    await page.mouse.up();
  };
  for (const gesture of [drag, () => touch([0.4], [0.5], [0.6]), () => touch([0.42, 0.58], [0.3, 0.7], [0.1, 0.9])]) {
    expect(await plot.locator('.zoom').innerText()).toBe('Pinch or drag across to zoom');
    await gesture();
    await plot.locator('text=Show all').waitFor();
    expect([await timeAt(0.25), await timeAt(0.75)]).toEqual([expect.closeTo(45, -0.6), expect.closeTo(55, -0.6)]);
    await plot.locator('text=Show all').click();
  }
  expect(errors).toEqual([]);
});

test.each([1200, 360])(
  'a report printed from a dark page %i wide has every row, whole plots, and its bars',
  async (width) => {
    const model = new Model();
    const [share, path] = [model.addVariables('share', 2), model.addVariables('path', 90)];
    model.minimize(
      sumSquares([
        sub(share, [-9, 1]),
        sub(
          path,
          path.map((_, k) => k),
        ),
      ]),
    );
    const { page } = await openReportOf(model, 'Paper', { viewport: { width, height: 800 }, colorScheme: 'dark' });
    // This listener comes after the page's own.
    await page.evaluate(() =>
      addEventListener(
        'beforeprint',
        () => (window.widths = [...document.querySelectorAll('.plot, .plot canvas')].map((each) => each.clientWidth)),
      ),
    );
    const pdf = await page.pdf({ format: 'A4' });
    const [plot, canvas] = await page.evaluate(() => window.widths);
    expect([canvas, canvas > 280]).toEqual([plot, true]);
    expect(String(execFileSync('pdftotext', ['-', '-'], { input: pdf })).match(/path\[\d+\]/g)).toHaveLength(90);
    // The negative bar is the only orange on the first page, and has the light theme's.
    const pixels = execFileSync('pdftoppm', ['-r', '50', '-l', '1', '-'], { input: pdf }).toString('hex');
    expect(pixels.split('d9730d').length).toBeGreaterThan(200);
    expect(await page.locator('.variables tbody tr').count()).toBe(12);
  },
);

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

test('a point of a trade-off draws the curve, and lists the soft constraints that it misses', async () => {
  const model = new Model();
  const x = model.addVariable('x', { lower: 0, upper: 4 });
  model.soften(model.subjectTo`<i>wish</i>: ${x} <= 1`, 2);
  const goals = [
    { name: '<b>cost</b>', minimize: x },
    { name: 'output', maximize: x },
  ];
  const curve = await model.tradeOff(...goals, { points: 3, outlev: 'none' });
  const { page, errors } = await openReportOf(curve[1], 'Curve', { viewport: { width: 360, height: 700 } });

  await expect.poll(() => page.locator('.trade-off canvas').evaluate(isPainted)).toBe(true);
  expect(await page.innerText('.trade-off .simple thead')).toContain('<b>cost</b> per unit of output');
  expect(await page.locator('.trade-off table.simple tbody tr').allInnerTexts()).toEqual([
    '1\t0\t0\t',
    '2 (this report)\t4\t2\t2',
    '3\t10\t4\t3',
  ]);
  expect(await page.innerText('.misses tbody')).toBe('<i>wish</i>\t1');
  expect([await page.evaluate(() => document.documentElement.scrollWidth), errors]).toEqual([360, []]);
});

test("a linear model's report has its ranges", async () => {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2, { lower: 0, upper: [4, 6] });
  model.maximize`3 * ${x} + 5 * ${y}`;
  model.subjectTo`hours: 3 * ${x} + 2 * ${y} <= 18`;
  const { page, errors } = await openReportOf(model, 'Ranges', { viewport: { width: 360, height: 700 } });
  const cellsOf = (card, row) => page.locator(`.${card} tbody tr:nth-child(${row}) td`).allInnerTexts();

  expect(await page.innerText('.cost-ranges thead')).toMatch(/Cost\s+From\s+To/);
  expect(await cellsOf('cost-ranges', 2)).toEqual(['x[1]', '5', '2', '∞', '3', 'binding']);
  expect(await cellsOf('limit-ranges', 1)).toEqual(['hours', '18', '12', '24', '1', 'binding']);
  expect(await cellsOf('limit-ranges', 2)).toEqual(['bound of x[1]', '6', '3', '9', '3', 'binding']);
  expect([await page.evaluate(() => document.documentElement.scrollWidth), errors]).toEqual([360, []]);
});
