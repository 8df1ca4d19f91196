import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { LP } from '../formats/support.js';
import { HS071, workspace } from './support.js';

const canBeLimited =
  process.platform === 'linux' && process.allowedNodeEnvironmentFlags.has('--disable-wasm-trap-handler');
const COMMAND = resolve('dist/karush.cjs');

describe.runIf(canBeLimited)('under ulimit -v', () => {
  function limited(kilobytes: number, files: Record<string, string | Uint8Array>, ...args: string[]) {
    const shell = ['-c', `ulimit -v ${kilobytes} && exec "$@"`, 'sh', process.execPath, ...args];
    return spawnSync('sh', shell, { cwd: workspace(files).cwd, encoding: 'utf8' });
  }

  test.each([
    ['an integer model', ['m.lp']],
    ['a race on threads', ['m.nl', 'algorithm=multi']],
  ])('the command solves %s', (_, args) => {
    const { status, stdout } = limited(4_000_000, { 'm.nl': HS071, 'm.lp': LP }, COMMAND, ...args, '--json');
    expect([status, JSON.parse(stdout).status]).toEqual([0, 'optimal']);
  });

  test.each(['direct', 'active'])('the library names the cause and the cure, with algorithm=%s', (algorithm) => {
    const script = `
      const { minimize } = await import(${JSON.stringify(pathToFileURL('dist/lib/index.js'))});
      const ending = await minimize(([x]) => x * x, [1], { outlev: 0, algorithm: '${algorithm}' }).catch((error) => error);
      console.log(ending.message);`;
    const { stdout } = limited(4_000_000, {}, '--input-type=module', '-e', script);
    expect(stdout).toMatch(/address space.*ulimit -v.*--disable-wasm-trap-handler/);
  });

  test('an oversized gzip file is refused without the memory that it would take', () => {
    const bomb = Buffer.concat(Array(200).fill(gzipSync(Buffer.alloc(2 ** 22))));
    const { status, stderr } = limited(1_500_000, { 'm.lp.gz': bomb }, COMMAND, 'm.lp.gz');
    expect([status, stderr]).toEqual([3, expect.stringContaining('decompresses to more than the limit')]);
  });
});
