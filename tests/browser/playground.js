// What the tests of the playground share.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { serve } from './chromium.js';

export const VITE = { configFile: 'playground/vite.config.js', logLevel: 'error' };

export async function servePlayground() {
  const folder = mkdtempSync(join(tmpdir(), 'karush-'));
  await build({ ...VITE, build: { outDir: folder, emptyOutDir: true } });
  const site = await serve(folder);
  return { ...site, folder, close: () => (site.close(), rmSync(folder, { recursive: true })) };
}

/** Takes the errors of a page. The browser logs the worker's request for a revoked stop token. */
export const unexpected = (errors) => errors.splice(0).filter((text) => !text.includes('ERR_FILE_NOT_FOUND'));

export function actionsOn(page) {
  /** The verdict, once the solve has ended. */
  const verdict = () => page().innerText('#output[aria-busy=false] .verdict');
  return {
    verdict,
    async solveExample(fileName) {
      await page().selectOption('#sources', fileName);
      return verdict();
    },
    async retype(text) {
      await page().click('.cm-content');
      await page().keyboard.press('ControlOrMeta+a');
      await page().keyboard.insertText(text);
      await page().keyboard.press('ControlOrMeta+Enter');
    },
    openFiles(contents) {
      const file = ([name, content]) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });
      return page().setInputFiles('#files', Object.entries(contents).map(file));
    },
  };
}

/** Its own lines begin at the fourth. */
export const program = (...lines) =>
  [
    "import { fit, Model, readModel } from 'karush';",
    'const model = new Model();',
    "const x = model.addVariable('x', { lower: 0 });",
    ...lines,
  ].join('\n');

/** What is wrong, the program, the line, and a piece of the message. */
export const MISTAKES = [
  ['an unknown name', program('', 'missing();'), 5, 'ReferenceError'],
  ['bad syntax', program('const b = (;'), 4, 'SyntaxError'],
  ['a block that never ends', program('if (x) {', 'x;'), 5, 'SyntaxError'],
  ['a missing brace', program('model.minimize`${x^2`;', '', 'model.subjectTo`${x} <= 1`;'), 4, 'no closing'],
  ['a missing brace in the last template', program('model.minimize`${x^2`;', 'export default model;'), 4, 'no closing'],
  ['a missing brace before another value', program('model.minimize`${x + ${x}`;'), 4, 'no closing'],
  ['a repeated const', program('', 'const x = 2;'), 5, 'already been declared'],
  ['a wrong export', "\nimport {\n  model,\n} from 'karush';\nmodel();", 3, 'no export model. Did you mean Model'],
  ['a default import', "import karush from 'karush';\nkarush.sum([]);", 1, 'no default export'],
  ['a wrong module', "\nimport { Model } from 'karusch';\nnew Model();", 2, "no module 'karusch'"],
  ['a mistake deep in a formula', program('model.minimize`((sqrt(1 + (2 ${x}))))`;'), 4, 'operator is missing'],
  ['a later line of a formula', program('model.minimize`${x}', '  + 1', '  + sine(${x})', '  + 2`;'), 6, 'no function'],
  ["a fit's formula", program('', "await fit('y = a *', { y: [1] }, { a: 1 });"), 5, 'formula ends'],
  ['an option of a solve without await', program('model.solve({ maxit: -5 });'), 4, 'maxit'],
  ['a result without await', program('const result = model.solve();', 'result.value(x);'), 5, 'Put "await" before'],
  ['an error in a callback', program('model.solve().then(() => {', '  missing();', '});'), 5, 'ReferenceError'],
  ['an export that is no model', program('export default 5;'), 4, 'solved nothing'],
  ['a slider without a parameter', program('export const sliders = [x];', 'export default model;'), 4, 'sliders must'],
];
