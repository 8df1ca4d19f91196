// What the playground keeps and shares. The records and the link of version 1 must open in every later release.
import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { launch } from './chromium.js';
import { actionsOn, program, servePlayground } from './playground.js';

const LP = 'Maximize\n 7 größe\nSubject To\n größe <= 6\nEnd\n';
const LINK_1 =
  '#v1=eJyrVkrLzEn1S8xNVbJSKshJzNPLKVDSUUrOzytJzStRslLyTazIzM2sSo3JUzBXSC86vO3w_NSYvODSpKzU5BKFkPyYPJiogo2tgllMnmteSkwe1Iii_JxiJatqpdzEikyQYebmSrW1AH1hKZs';
const RECORDS_1 = {
  'model/plan.lp': { version: 1, source: { fileName: 'plan.lp', content: LP, controls: { maxit: '77' } } },
  'model/sent.lp': { version: 1, source: { fileName: 'sent.lp', content: LP, controls: {}, isUntrusted: true } },
  current: { version: 1, fileName: 'plan.lp' },
};

let browser, site, context, page, errors;
const { verdict, solveExample, retype, openFiles } = actionsOn(() => page);
const text = () => page.innerText('.cm-content');
const ownModels = () => page.locator('[label="Your models"] option').allTextContents();

async function openTab(url = site.url) {
  page = await context.newPage();
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(url);
  return verdict();
}

/** Writes the records, and returns all that are stored. */
const store = (records = {}) =>
  page.evaluate(async (records) => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const work = (await done(indexedDB.open('karush-playground'))).transaction('work', 'readwrite').objectStore('work');
    for (const [key, record] of Object.entries(records)) work.put(record, key);
    const [keys, values] = [await done(work.getAllKeys()), await done(work.getAll())];
    await new Promise((resolve) => (work.transaction.oncomplete = resolve));
    return Object.fromEntries(keys.map((key, k) => [key, values[k]]));
  }, records);

beforeAll(async () => {
  site = await servePlayground();
  browser = await launch();
});

beforeEach(async () => {
  [context, errors] = [await browser.newContext(), []];
  await openTab();
});

afterEach(async () => {
  await context.close();
  expect(errors).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  site?.close();
});

test('a reload keeps the text, the controls and the files, and a reset or a removal can be undone', async () => {
  const [nl, col] = ['nl', 'col'].map((ending) => readFileSync(`examples/hs071.${ending}`, 'utf8'));
  await openFiles({ 'hs.nl': nl, 'hs.col': col.toUpperCase() });
  await page.waitForSelector('.verdict:has-text("17.0140")');
  await solveExample('lattice.js');
  await page.click('#controls summary');
  await page.selectOption('[name=algorithm]', 'sqp');
  await retype(program('model.minimize`(${x} - 3)^2 + 42`;', 'export default model;'));
  await verdict();

  await page.reload();
  expect(await verdict()).toMatch(/Optimal.*42.*algorithm=sqp/s);
  await page.click('text=Reset example');
  expect(await verdict()).toMatch(/22\.14(?!.*sqp)/s);
  await page.click('text=Undo');
  expect(await verdict()).toMatch(/Optimal.*42.*algorithm=sqp/s);

  await solveExample('hs.nl');
  expect(await page.innerText('.variables td')).toBe(col.toUpperCase().split('\n')[0]);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('text=Save text')]);
  expect([download.suggestedFilename(), readFileSync(await download.path(), 'utf8')]).toEqual(['hs.nl', nl]);
  await page.click('text=Remove');
  expect(Object.keys(await store())).toEqual(['current', 'model/lattice.js']);
  await page.click('#remove');
  await page.click('p:has-text("hs.nl") >> text=Undo');
  expect(await ownModels()).toEqual(['hs.nl']);
});

test('a file never takes the place of another of its name, and two tabs see each other', async () => {
  const first = page;
  await openTab();
  await openFiles({ 'plan.lp': LP });
  await expect.poll(ownModels).toEqual(['plan.lp']);
  page = first;
  await expect.poll(ownModels).toEqual(['plan.lp']);
  await openFiles({ 'plan.lp': LP.replace('7', '8') });
  await expect.poll(ownModels).toEqual(['plan (2).lp', 'plan.lp']);
  expect(await solveExample('plan.lp')).toContain('42');
});

test('a shared program does not run until Solve is pressed, even after a reload', async () => {
  const shared = program("console.log('Größe ran');", 'model.minimize`${x} + 42`;', 'export default model;');
  await retype(shared);
  await page.click('text=Share link');
  const link = await page.inputValue('#notice input');
  expect(await openTab(link)).toContain('Not run');
  await context.close();

  context = await browser.newContext();
  expect(await openTab(link)).toContain('Not run');
  expect(await solveExample('valley.js')).toContain('Optimal');
  await solveExample('valley (2).js');
  await page.reload();
  expect([await verdict(), await text()]).toEqual([expect.stringContaining('Not run'), shared]);
  expect(await page.locator('#printed').count()).toBe(0);
  await page.click('#solve');
  expect(await verdict()).toMatch(/Optimal.*42/s);
  expect(await page.innerText('#printed')).toBe('Größe ran\n');
});

test('a link of version 1 opens, and one that is cut, too new or too large says so', async () => {
  expect(await openTab(site.url + LINK_1)).toContain('Not run');
  await page.click('#solve');
  expect(await verdict()).toMatch(/Optimal.*42.*maxit=77/s);
  await page.goto(site.url + LINK_1.slice(0, -4));
  await page.waitForSelector('#notice:has-text("cut short")');
  await page.goto(site.url + LINK_1.replace('v1', 'v2'));
  await page.waitForSelector('#notice:has-text("later version")');
  await openFiles({ 'long.lp': Array.from({ length: 6000 }, (_, k) => `\\ ${Math.sin(k)}\n`).join('') + LP });
  await page.waitForSelector('#file-name:has-text("long.lp")');
  await page.click('text=Share link');
  await page.waitForSelector('#notice:has-text("does not fit in a link")');
});

test('saved work of version 1 opens, and that of a later version is left alone', async () => {
  await store(RECORDS_1);
  await page.reload();
  expect(await verdict()).toMatch(/Optimal.*42.*maxit=77/s);
  expect(await solveExample('sent.lp')).toContain('Not run');

  const later = await store({ 'model/valley.js': { version: 2, text: 'new' } });
  await page.reload();
  await retype('// An edit');
  await verdict();
  expect(await page.innerText('#unsaved')).toMatch(/not being kept.*later version/);
  expect(await store()).toEqual(later);
});
