import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, createServer } from 'vite';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { OPTION_NAMES } from '../../src/options/table.js';
import { launch, open, serve } from './chromium.js';

const VITE = { configFile: 'playground/vite.config.js', logLevel: 'error' };

const folder = mkdtempSync(join(tmpdir(), 'karush-'));
let browser, site, page, errors;

beforeAll(async () => {
  await build({ ...VITE, build: { outDir: folder, emptyOutDir: true } });
  site = await serve(folder);
  browser = await launch();
  ({ page, errors } = await open(browser, site.url));
});

// The browser logs the worker's request for a revoked stop token.
afterEach(() => expect(errors.splice(0).filter((text) => !text.includes('ERR_FILE_NOT_FOUND'))).toEqual([]));

afterAll(async () => {
  await browser?.close();
  site?.close();
  rmSync(folder, { recursive: true });
});

/** The verdict, once the solve has ended. */
const verdict = (where = page) => where.innerText('#output[aria-busy=false] .verdict');

async function solveExample(fileName) {
  await page.selectOption('#sources', fileName);
  return verdict();
}

async function retype(text) {
  await page.click('.cm-content');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
  await page.keyboard.press('ControlOrMeta+Enter');
}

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
  await page.setInputFiles('#files', { name: 'split.lp', mimeType: 'text/plain', buffer: Buffer.from(text) });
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
  await page.click('text=Reset');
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
  expect(await page.innerText('#printed')).toMatch(/^optimal \[0\.7864\d*,0\.617\d*\]\n-0\.121/);
});

test.each([
  ['const a = 1;\n\nmissing();', /Line 3: ReferenceError/],
  ['const a = 1;\nconst b = (;', /Line 2: SyntaxError/],
  ['export default 5;', /solved nothing.*"export default model"/],
])('says what is wrong with %j', async (text, expected) => {
  await retype(text);
  expect(await verdict()).toMatch(expected);
});

test('stops a model that never ends, and goes on working', async () => {
  await retype('for (;;);');
  await page.click('#stop');
  expect(await verdict()).toContain('Stopped before');
  expect(await solveExample('curve-fit.ts')).toContain('Optimal');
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
    cacheDir: join(folder, 'cache'),
    server: { host: '127.0.0.1', port: 0 },
  });
  try {
    const served = await open(browser, (await server.listen()).resolvedUrls.local[0]);
    expect(await verdict(served.page)).toContain('Optimal');
    await served.page.selectOption('#sources', 'workshop.lp');
    expect(await verdict(served.page)).toMatch(/Optimal.*2200/s);
    expect(served.errors).toEqual([]);
  } finally {
    await server.close();
  }
});
