import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launch, open, serve } from './chromium.js';

// The library as other tools than Vite see it. Its dependencies are not installed here, since it must not need them.
const folder = mkdtempSync(join(tmpdir(), 'karush-'));
const installed = 'node_modules/karush';
let browser, site;

beforeAll(async () => {
  for (const part of ['package.json', 'dist/lib']) cpSync(part, join(folder, installed, part), { recursive: true });
  cpSync('tests/browser/app/main.js', join(folder, 'main.js'));
  await build({
    absWorkingDir: folder,
    entryPoints: ['main.js'],
    outdir: 'out',
    bundle: true,
    splitting: true,
    format: 'esm',
  });

  const imports = { karush: `./${installed}/dist/lib/browser.js` };
  const head = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">';
  writeFileSync(join(folder, 'esbuild.html'), `${head}<script type="module" src="out/main.js"></script>`);
  writeFileSync(
    join(folder, 'unbundled.html'),
    `${head}<script type="importmap">${JSON.stringify({ imports })}</script><script type="module" src="main.js"></script>`,
  );
  site = await serve(folder);
  browser = await launch();
});

afterAll(async () => {
  await browser?.close();
  site?.close();
  rmSync(folder, { recursive: true });
});

test.each(['esbuild', 'unbundled'])('%s: each kind of solve works, and highs comes only when needed', async (name) => {
  site.fetched.length = 0;
  const { page } = await open(browser, `${site.url}${name}.html`);
  const statusOf = (...given) => page.evaluate(async (given) => (await globalThis.nearest(...given)).status, given);
  const fetchedHighs = () => site.fetched.some((path) => /highs/.test(path));

  expect([await statusOf('continuous'), fetchedHighs()]).toEqual(['optimal', false]);
  expect([await statusOf('integer', { mip_method: 'oa' }), fetchedHighs()]).toEqual(['optimal', true]);
  expect(await statusOf('continuous', { algorithm: 'multi' })).toBe('optimal');
});

test('a page reads a file in each encoding, and solves callbacks by differences', async () => {
  const { page } = await open(browser, `${site.url}unbundled.html`);
  const lp = (sign) => `Minimize\n ${sign}a\nSubject To\n ${sign}a >= 1\nEnd\n`;
  const files = [Buffer.from(lp('€')), Buffer.from(`\ufeff${lp('€')}`, 'utf16le'), Buffer.from(lp('\x80'), 'latin1')];
  await page.addScriptTag({ type: 'module', content: "globalThis.karush = await import('karush');" });
  await page.waitForFunction(() => globalThis.karush);
  const nameIn = async (bytes) => (await globalThis.karush.readModel(Uint8Array.from(bytes))).variables[0].name;
  for (const file of files) expect(await page.evaluate(nameIn, [...file])).toBe('€a');
  const least = async () => (await globalThis.karush.minimize(([x]) => (x - 2) ** 2, [0], { outlev: 'none' })).x[0];
  expect(await page.evaluate(least)).toBeCloseTo(2, 5);
});
