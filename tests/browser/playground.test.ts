import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'vite';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { OPTION_NAMES } from '../../src/options/table.js';
import { launch, open } from './chromium.js';
import { actionsOn, MISTAKES, program, servePlayground, unexpected, VITE } from './playground.js';

let browser, site, page, errors;
const { verdict, solveExample, retype, openFiles } = actionsOn(() => page);

beforeAll(async () => {
  site = await servePlayground();
  browser = await launch();
});

beforeEach(async () => {
  site.fetched.length = 0;
  ({ page, errors } = await open(browser, site.url));
  await verdict();
});

afterEach(async () => {
  await page.close();
  expect(unexpected(errors)).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  site?.close();
});

const MARKET = readFileSync('playground/examples/09-market-split.js', 'utf8').replace('export default model;', '');

test('opens on a solved continuous model, with its path over the contours', async () => {
  expect(await verdict()).toContain('Optimal');
  expect(await page.locator('svg .step').count()).toBeGreaterThan(3);
  for (const part of ['level', 'infeasible', 'boundary']) {
    expect(await page.getAttribute(`svg .${part}`, 'd')).toMatch(/^M[\d.,-]+L/);
  }
  expect(site.fetched.filter((path) => /highs/.test(path))).toEqual([]);
});

test.each([
  ['lattice.js', /Optimal.*22\.14/s],
  ['power-plants.js', /Optimal/],
  ['workshop.lp', /Optimal.*2200/s],
])('solves the example %s', async (fileName, expected) => {
  expect(await solveExample(fileName)).toMatch(expected);
});

test.each([
  ['curve-fit.ts', /Optimal/, ['Data and fit', 'Residuals'], /half-life is 1\.8/],
  ['pendulum.ts', /Optimal/, ['arm.angle', 'arm.speed', 'arm.torque']],
  ['landscape.ts', /Globally optimal/, ['Solution'], /Local: +\S+\nGlobal: -0\.9/],
])('the TypeScript example %s leads with its answer', async (fileName, expected, titles, printed) => {
  expect(await solveExample(fileName)).toMatch(expected);
  expect((await page.locator('#output h2').allInnerTexts()).slice(0, titles.length)).toEqual(titles);
  if (printed) expect(await page.innerText('#printed')).toMatch(printed);
});

test('names the conflict of an infeasible model', async () => {
  expect(await solveExample('feed-mix.js')).toContain('Infeasible');
  expect(await page.locator('.diagnosis code').allInnerTexts()).toEqual(expect.arrayContaining(['protein', 'soya']));
  expect(await page.innerText('.remedies')).toMatch(/Lower the limit of protein by/);
  expect(await page.innerText('.diagnosis')).not.toContain('energy');
});

test('shows a long solve as it runs, and stops it with the best point so far', async () => {
  await page.selectOption('#sources', 'market-split.js');
  await page.waitForSelector('#progress:has-text("gap")');
  await page.waitForSelector('h2:has-text("Incumbent and bound")');
  await page.click('#stop');
  expect(await verdict()).toMatch(/Stopped on request.*Objective \(min\)\s+\d/s);
});

test('stops a solve that is one long call to highs', async () => {
  const row = (i) =>
    Array.from({ length: 50 }, (_, j) => `${Math.floor(50 + 49 * Math.sin((i + 1) * (j + 7) ** 2))} x${j}`);
  const rows = [0, 1, 2, 3, 4, 5].map((i) => `${row(i).join(' + ')} + over${i} - under${i} = 1250`);
  const cost = rows.map((_, i) => `over${i} + under${i}`).join(' + ');
  const text = ['Minimize', cost, 'Subject To', ...rows, 'Binary', ...row(0).map((_, j) => `x${j}`), 'End'].join('\n');
  await openFiles({ 'split.lp': text });
  await page.waitForSelector('#progress:has-text("gap")');
  await page.click('#stop');
  expect(await verdict()).toMatch(/Stopped on request.*Objective \(min\)\s+\d.*method highs/s);
});

test('offers every control, and solves with those that are set', async () => {
  await solveExample('valley.js');
  await page.click('#controls summary');
  expect(await page.locator('#controls label > code').allInnerTexts()).toEqual(OPTION_NAMES);
  await page.selectOption('[name=algorithm]', 'sqp');
  await page.fill('[name=maxit]', '2');
  await page.click('#solve');
  expect(await verdict()).toMatch(/Iteration limit.*method sqp/s);
  await page.fill('[name=maxit]', 'many');
  await page.click('#solve');
  expect(await verdict()).toMatch(/maxit.*many/s);
  expect(await verdict()).not.toContain('Line');
  await page.click('#controls >> text=Reset');
  await page.click('#solve');
  expect(await verdict()).toContain('Optimal');
});

test('solves edited text, and keeps it across a change of example', async () => {
  const lines = ["import { Model } from 'karush';", 'const m = new Model();', "const x = m.addVariable('x');"];
  await retype([...lines, 'm.minimize`(${x} - 3)^2 + 42`;', 'export default m;'].join('\n'));
  expect(await verdict()).toMatch(/Optimal.*42/s);
  await solveExample('curve-fit.ts');
  expect(await solveExample('valley.js')).toMatch(/Optimal.*42/s);
});

test("runs the README's code as it is", async () => {
  await retype(/^```js\n([^]*?)^```/m.exec(readFileSync('README.md', 'utf8'))[1]);
  expect(await verdict()).toMatch(/Optimal.*0\.04567/s);
  expect(await page.innerText('#printed')).toMatch(/^optimal \[ 0\.7864\d*, 0\.617\d* \]\n-0\.121/);
});

test.each(MISTAKES)('gives the line of %s', async (_, text, line, expected) => {
  await retype(text);
  expect(await verdict()).toMatch(new RegExp(`Line ${line}\\s.*${expected}`, 's'));
  expect(await page.locator('.cm-lintRange-error').count()).toBeGreaterThan(0);
});

test('a mistake leaves the cursor where it was, until its line is asked for', async () => {
  await retype('missing();\n// end');
  await verdict();
  await page.keyboard.type('!');
  await page.click('text=Line 1');
  await page.keyboard.type('?');
  expect(await page.innerText('.cm-content')).toBe('?missing();\n// end!');
});

test('a program that solves and exports its model keeps the answer that its options gave', async () => {
  await retype(`${readFileSync('playground/examples/06-landscape.ts', 'utf8')}export default model;`);
  expect(await verdict()).toMatch(/Globally optimal.*-0\.9/s);
});

test.each([
  ['exports it', 'await model.solve();\nexport default model;'],
  ['solves for ever', 'for (;;) await model.solve();'],
  ['fails on it', "if ((await model.solve()).status !== 'optimal') throw new Error('No optimum');"],
])('Stop keeps the best point of a program that then %s', async (_, ending) => {
  await retype(MARKET + ending);
  await page.waitForSelector('#progress:has-text("gap")');
  await page.click('#stop');
  expect(await verdict()).toMatch(/Stopped on request.*Objective \(min\)\s+\d/s);
});

test.each([
  'model.solve();',
  'async function main() { await model.solve(); model.minimize`${x}^2 + 42`; await model.solve(); }\nmodel.minimize(x);\nmain();',
  "await (await readModel('Minimize\\n 42 a\\nSubject To\\n a >= 1\\nEnd')).solve();",
])('shows the last solve of %j', async (text) => {
  await retype(program('model.minimize`${x}^2 + 42`;', text));
  expect(await verdict()).toMatch(/Optimal.*Objective \(min\)\s+42/s);
});

test('prints as Node does, and keeps that when the program fails', async () => {
  await retype(`console.log(NaN, [Infinity], new Map([['a', 1]]), '%');
    console.warn('%d left', 3);
    console.table([{ site: 'York', cost: NaN }, { site: 'Hull' }]);
    throw new Error('Too late');`);
  expect(await verdict()).toContain('Too late');
  expect((await page.innerText('#printed')).trimEnd().split('\n')).toEqual([
    "NaN [ Infinity ] Map(1) { 'a' => 1 } %",
    '3 left',
    '(index)  site    cost',
    '───────  ──────  ────',
    "0        'York'  NaN",
    "1        'Hull'",
  ]);
  expect(await page.innerText('#printed .warn')).toBe('3 left\n');
});

test('a program that never ends is said to be running, and is stopped without losing what it printed', async () => {
  await retype("console.log('So far');\nfor (;;);");
  await page.waitForSelector('.running:has-text("Solving")');
  await page.click('#stop');
  expect(await verdict()).toContain('Stopped before');
  expect(await page.innerText('#printed')).toBe('So far\n');
  expect(await page.evaluate(() => document.activeElement.id)).toBe('stop');
  expect(await solveExample('curve-fit.ts')).toContain('Optimal');
});

test('a misspelt name is a warning beside the verdict, and is marked in the text', async () => {
  const text = readFileSync('playground/examples/08-workshop.lp', 'utf8').replace('<= tables', '<= tabels');
  await openFiles({ 'slip.lp': text });
  await page.waitForSelector('.verdict .warnings');
  expect(await verdict()).toMatch(/Optimal.*Warning: slip\.lp, line 9: .*tabels/s);
  expect(await page.textContent('#announcer')).toMatch(/^Optimal.*tabels.*Objective \(max\) \d/);
  expect(await page.innerText('.cm-lintRange-warning')).toContain('tabels');
});

test('a mistake in a model file has its line', async () => {
  await openFiles({ 'wrong.lp': 'Minimize\n x\nSubject To\n x >= 1,5\nEnd' });
  await page.waitForSelector('.verdict.error');
  expect(await verdict()).toMatch(/Line 4\s.*comma/s);
});

test('every opened file is used or accounted for, even during a solve', async () => {
  const [nl, col] = ['nl', 'col'].map((ending) => readFileSync(`examples/hs071.${ending}`, 'utf8'));
  await page.selectOption('#sources', 'market-split.js');
  await page.waitForSelector('.running');
  await openFiles({
    'HS.COL': col.toUpperCase(),
    'HS.NL': nl,
    'b.lp': 'Minimize\n x\nEnd',
    'c.row': 'c',
    'd.png': '\0',
  });
  await page.waitForSelector('.verdict:has-text("17.0140")');
  expect(await page.innerText('.variables td')).toBe(col.toUpperCase().split('\n')[0]);
  expect(await page.innerText('#notice')).toMatch(/d\.png is not used.*c\.row is not used.*also has b\.lp/s);
  await openFiles({ 'hs.row': 'first\nsecond\n' });
  await page.waitForSelector('.constraints td:has-text("first")');
});

test('the optimum follows a slider while it is dragged', async () => {
  await solveExample('follow.js');
  const { x, y, width, height } = await page.locator('[aria-label=north]').boundingBox();
  await page.locator('[aria-label=east]').fill('1');
  await page.mouse.move(x + 0.87 * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + height / 2, { steps: 10 });
  // The target (1, 0) is inside the field.
  const point = async () => (await page.locator('.solution dd').allInnerTexts()).map(Number);
  await expect.poll(point, { timeout: 30_000 }).toEqual([expect.closeTo(1, 4), expect.closeTo(0, 4)]);
  await page.locator('[aria-label=east]').fill('4');
  await expect.poll(point, { timeout: 30_000 }).toEqual([expect.closeTo(3, 4), expect.closeTo(0, 4)]);
  await page.mouse.up();
  await page.keyboard.press('ControlOrMeta+Enter');
  await verdict();
  expect(await page.evaluate(() => document.activeElement.ariaLabel)).toBe('east');
});

test('a trajectory finds its own mesh, also after a slider has moved', async () => {
  await solveExample('pendulum.ts');
  await retype(`import { expr, Model } from 'karush';
const model = new Model();
const first = model.addParameter('first', 2);
const states = { x: { initial: first } };
const s = model.addDynamics('s', { duration: 900, states, controls: { u: {} }, rates: ({ u }) => ({ x: u }) });
model.minimize(s.integral(({ x, u }) => expr\`\${x}^2 + \${u}^2 / 9\`));
export const sliders = [{ parameter: first, lower: 0, upper: 5 }];
export default model;`);
  expect(await verdict()).toMatch(/Optimal.*1\.333/s);
  await page.locator('[aria-label=first]').fill('4');
  await expect.poll(verdict, { timeout: 30_000 }).toMatch(/Optimal.*5\.333/s);
});

test('the texts of the help and of a new model solve as they stand', async () => {
  const texts = await page.locator('#help pre').allTextContents();
  for (const [k, kind] of ['A program', 'LP text'].entries()) {
    await page.click('#new');
    await page.click(`#templates >> text=${kind}`);
    expect(await verdict()).toMatch([/Optimal.*0\.5/s, /Optimal.*11/s][k]);
    await retype(texts[k]);
    expect(await verdict()).toMatch(/^Optimal(?!.*Warning)/s);
  }
});

test.each([1280, 360])('a new verdict comes into view, and the focus stays, in a page %i wide', async (width) => {
  await page.setViewportSize({ width, height: 560 });
  await solveExample('power-plants.js');
  const isInView = (card) =>
    card.getBoundingClientRect().top >= 0 && card.getBoundingClientRect().bottom <= innerHeight;
  for (const selector of ['.constraints [type=search]', '#solve', '#sources', '.cm-content']) {
    await page.locator('#log').scrollIntoViewIfNeeded();
    await page.focus(selector);
    await page.keyboard.press('ControlOrMeta+Enter');
    await verdict();
    expect(await page.locator('.verdict').evaluate(isInView)).toBe(true);
    expect(await page.locator(selector).evaluate((control) => control === document.activeElement)).toBe(true);
  }
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
});

test('solves a dropped .nl file under its own names, and saves the report', async () => {
  const files = ['nl', 'col', 'row'].map((ending) => [
    `hs071.${ending}`,
    readFileSync(`examples/hs071.${ending}`, 'utf8'),
  ]);
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of files) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.dispatchEvent('.cm-content', 'drop', { dataTransfer });
  await page.waitForSelector('.verdict:has-text("17.0140")');
  expect(await page.innerText('.constraints td')).toBe(files[2][1].split('\n')[0]);

  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#save')]);
  expect(readFileSync(await download.path(), 'utf8')).toContain('<title>hs071.nl</title>');
});

test('the development server, which `npm run playground` starts, solves with and without highs', async () => {
  const server = await createServer({
    ...VITE,
    cacheDir: join(site.folder, 'cache'),
    server: { host: '127.0.0.1', port: 0 },
  });
  try {
    const served = await open(browser, (await server.listen()).resolvedUrls.local[0]);
    const { verdict, solveExample } = actionsOn(() => served.page);
    expect(await verdict()).toContain('Optimal');
    expect(await solveExample('workshop.lp')).toMatch(/Optimal.*2200/s);
    expect(served.errors).toEqual([]);
  } finally {
    await server.close();
  }
});
