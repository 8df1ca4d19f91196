import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, expect, test } from 'vitest';

// Bundles the built package, and runs the one file in a folder that has nothing else.
const folder = mkdtempSync(join(tmpdir(), 'karush-server-'));
afterAll(() => rmSync(folder, { recursive: true }));

const PROGRAM = `
import { Model, solveBatch } from 'karush';

async function main() {
  const model = new Model();
  const [a, b] = model.addVariables('n', 2, { type: 'integer', lower: 0, upper: 9 });
  model.maximize\`3 * \${a} + 2 * \${b}\`;
  model.subjectTo\`2 * \${a} + 2 * \${b} <= 9\`;
  const here = await model.solve({ outlev: 'none' });

  const curved = new Model();
  curved.minimize\`cosh(\${curved.addVariable('x', { start: 3 })} - 1)\`;
  const log = [];
  const raced = await curved.solve({ algorithm: 'multi', threads: 2, logger: (line) => log.push(line) });
  let onWorker;
  const options = { threads: 1, algorithm: 'active' };
  await solveBatch([{ id: 'a', model }], { options, onResult: ({ objective }) => (onWorker = objective) });
  const alone = log.some((line) => line.includes('No worker thread'));
  console.log(JSON.stringify([here.objective, raced.objective.toFixed(4), alone, onWorker, (await here.report()).length > 0]));
}
main();`;

test.each(['cjs', 'esm'] as const)('a %s bundle for Node has HiGHS, the workers and the report', async (format) => {
  const outfile = join(folder, format === 'cjs' ? 'server.cjs' : 'server.mjs');
  const stdin = { contents: PROGRAM, resolveDir: 'examples' };
  const { warnings } = await build({ stdin, bundle: true, platform: 'node', format, outfile, logLevel: 'silent' });
  expect(warnings).toEqual([]);
  const printed = execFileSync(process.execPath, [outfile], { cwd: folder, encoding: 'utf8' });
  expect(JSON.parse(printed)).toEqual([12, '1.0000', false, 12, true]);
});
