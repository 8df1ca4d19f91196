// What differs between browsers: stack traces, workers, storage, streams and printing. Playwright drives only its own
// build of Firefox, so Puppeteer drives the system's.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { Model, sub, sumSquares } from '../../src/index.js';
import { browserPath } from './chromium.js';
import { MISTAKES, program, servePlayground } from './playground.js';

let browser, site, page;
const errors = [];

beforeAll(async () => {
  site = await servePlayground();
  const executablePath = browserPath('FIREFOX', ['firefox-esr', 'firefox']);
  browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath,
    defaultViewport: { width: 1280, height: 720 },
  });
});

beforeEach(async () => {
  page = await (await browser.createBrowserContext()).newPage();
  page.setDefaultTimeout(90_000);
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(site.url);
  await verdict();
});

afterEach(async () => {
  await page.browserContext().close();
  expect(errors.splice(0)).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  site?.close();
});

const textOf = async (selector) => (await page.waitForSelector(selector)).evaluate((element) => element.innerText);
const verdict = () => textOf('#output[aria-busy=false] .verdict');

let count = 0;

async function run(text) {
  const name = `program-${count++}.js`;
  writeFileSync(join(site.folder, name), text);
  await (await page.$('#files')).uploadFile(join(site.folder, name));
  await page.waitForFunction((name) => document.getElementById('file-name').textContent === name, {}, name);
}

test('solves the examples, follows a slider, and stops a search at its best point', async () => {
  expect(await verdict()).toContain('Optimal');
  for (const name of ['workshop.lp', 'curve-fit.ts', 'pendulum.ts', 'follow.js']) {
    await page.select('#sources', name);
    expect(await verdict()).toContain('Optimal');
  }
  await page.click('[aria-label=north]');
  await expect.poll(async () => Number(await textOf('.solution dd')), { timeout: 30_000 }).toBeCloseTo(3, 1);
  await page.select('#sources', 'market-split.js');
  await page.waitForSelector('#progress::-p-text(gap)');
  await page.click('#stop');
  expect(await verdict()).toMatch(/Stopped on request.*Objective \(min\)\s+\d/s);
});

test.each(MISTAKES)('gives the line of %s', async (_, text, line, expected) => {
  await run(text);
  expect(await verdict()).toMatch(new RegExp(`Line ${line}\\s.*${expected}`, 's'));
  // Firefox logs a rejection that the program left unhandled, though the page has shown it.
  errors.length = 0;
});

test('keeps a program over a reload, and shares it', async () => {
  await run(program("console.log(new Map([['a', NaN]]));", 'model.minimize`${x} + 42`;', 'model.solve();'));
  await verdict();
  await page.reload();
  expect(await verdict()).toMatch(/Optimal.*42/s);
  expect(await textOf('#printed')).toBe("Map(1) { 'a' => NaN }\n");
  await page.click('#share');
  const link = await (await page.waitForSelector('#notice input')).evaluate(({ value }) => value);
  await page.goto('about:blank');
  await page.goto(link);
  expect(await verdict()).toContain('Not run');
});

test('a report fits a phone, and prints every row and its plot', async () => {
  const model = new Model();
  const path = model.addVariables('path', 90);
  model.minimize(
    sumSquares(
      sub(
        path,
        path.map((_, k) => k),
      ),
    ),
  );
  writeFileSync(join(site.folder, 'report.html'), await (await model.solve({ outlev: 'none' })).report());
  await page.setViewport({ width: 360, height: 700 });
  await page.goto(`${site.url}report.html`);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
  const input = await page.pdf({ format: 'A4' });
  expect(String(execFileSync('pdftotext', ['-', '-'], { input })).match(/path\[\d+\]/g)).toHaveLength(90);
  expect(String(execFileSync('pdfimages', ['-list', '-'], { input }))).toMatch(/image +646 +220/);
});
