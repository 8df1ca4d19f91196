import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const root = resolve('.');
// The space shows up any place where a URL is taken for a path.
const scratch = mkdtempSync(join(tmpdir(), 'karush package '));
let tarball: string;

function run(cwd: string, command: string, ...args: string[]): string {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')} failed:\n${error.stdout}${error.stderr}`, { cause: error });
  }
}

const tool = (name: string) => join(root, 'node_modules/.bin', name);

/** A new project outside the checkout, with Karush installed from `source`. */
function project(name: string, source: string): string {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, private: true, type: 'module' }));
  cpSync('examples', folder, { recursive: true });
  cpSync('tests/package/programs', folder, { recursive: true });
  run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
  return folder;
}

beforeAll(() => {
  run(root, 'npm', 'pack', '--pack-destination', scratch);
  tarball = join(scratch, readdirSync(scratch)[0]);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('publint and arethetypeswrong find nothing', () => {
  expect(run(root, tool('publint'), 'run', tarball, '--strict')).toContain('All good');
  expect(run(root, tool('attw'), tarball, '--profile', 'esm-only')).toContain('karush');
});

describe.each([
  ['tarball', () => tarball],
  // This installs the last commit, and builds it.
  ['git', () => `git+${pathToFileURL(root).href}`],
])('installed from a %s', (name, source) => {
  let folder: string;
  beforeAll(() => void (folder = project(name, source())), 900_000);

  test('the library solves continuous and integer models', () => {
    expect(run(folder, 'node', 'first-model.js')).toMatch(/optimal \[ 0\.7864/);
    expect(run(folder, 'node', 'unit-commitment.js')).toContain('optimal: cost 34750');
  });

  test('what is loaded on demand is found: threads, readers, batches and the report', () => {
    const answers = JSON.parse(run(folder, 'node', 'on-demand.cjs'));
    expect(answers).toEqual({ race: '17.014', withoutThreads: false, batch: { optimal: 2 }, report: true });
  });

  test('the command runs', () => {
    expect(run(folder, 'node_modules/.bin/karush', 'hs071.nl')).toContain('Locally optimal');
  });

  test.each([
    ['nodenext', 'nodenext'],
    ['esnext', 'bundler'],
  ])('the declarations type a program, and refuse mistakes: %s with %s', (module, moduleResolution) => {
    const flags = ['--strict', '--noEmit', '--target', 'es2022', '--module', module];
    expect(run(folder, tool('tsc'), 'typed.ts', ...flags, '--moduleResolution', moduleResolution)).toBe('');
  });
});

test('the library imports nothing of Node, and its dependencies only on demand', async () => {
  const { metafile } = await build({
    entryPoints: ['dist/lib/index.js'],
    bundle: true,
    format: 'esm',
    platform: 'neutral',
    packages: 'external',
    write: false,
    metafile: true,
  });
  const outside = Object.values(metafile.inputs).flatMap(({ imports }) => imports.filter(({ external }) => external));
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  // Only the command reads CSV.
  delete dependencies['csv-parse'];
  expect(new Set(outside.map(({ path, kind }) => `${kind} ${path}`))).toEqual(
    new Set(Object.keys(dependencies).map((name) => `dynamic-import ${name}`)),
  );
});
