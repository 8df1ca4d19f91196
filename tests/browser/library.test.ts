import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { launch, open, serve } from './chromium.js';
import { buildPackedApp } from './packed.js';

const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src data:";
const NEAREST = (Math.hypot(3, 2.2) - 2.5) ** 2;

const folder = mkdtempSync(join(tmpdir(), 'karush-'));
let browser, site, page, errors;

beforeAll(async () => {
  site = await serve(await buildPackedApp(folder), { 'Content-Security-Policy': POLICY });
  browser = await launch();
});

beforeEach(async () => {
  site.fetched.length = 0;
  ({ page, errors } = await open(browser, site.url));
});

afterEach(() => page.close());

afterAll(async () => {
  await browser?.close();
  site?.close();
  rmSync(folder, { recursive: true });
});

const solve = (...given) => page.evaluate(async (given) => ({ ...(await globalThis.nearest(...given)) }), given);
const fetchedHighs = () => site.fetched.some((path) => /highs/.test(path));

test('the page forbids eval', async () => {
  expect(await page.evaluate(() => globalThis.evalAllowed)).toBe(false);
});

test('a continuous solve fetches no highs', async () => {
  for (const algorithm of ['auto', 'cg', 'sqp']) {
    const { status, objective, diagnosis } = await solve('continuous', { algorithm });
    expect(status).toBe('optimal');
    expect(objective).toBeCloseTo(NEAREST, 4);
    expect(diagnosis.findings[0].name).toBe('disc');
  }
  expect(fetchedHighs()).toBe(false);
  expect(errors).toEqual([]);
});

test('an integer solve fetches highs when it needs it', async () => {
  const { status, objective } = await solve('integer', { mip_method: 'oa' });
  expect(status).toBe('optimal');
  expect(objective).toBeCloseTo(2.44, 5);
  expect(fetchedHighs()).toBe(true);
  expect(errors).toEqual([]);
});

test.each([{ algorithm: 'multi' }, { ms_enable: 'yes' }])('%o works in a page', async (options) => {
  expect((await solve('continuous', options)).objective).toBeCloseTo(NEAREST, 4);
  expect(errors).toEqual([]);
});

test("the report's assets are fetched only when a report is asked for", async () => {
  await solve('continuous');
  const before = site.fetched.length;
  const html = await page.evaluate(async () => (await globalThis.nearest('continuous')).report());
  expect(html).toContain('Optimal solution found');
  expect(site.fetched.length).toBeGreaterThan(before);
});
