import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, lstatSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { writeAtomically } from '../../src/cli/output-files.js';
import { controlTest } from '../support/control.js';
import { hs071 } from '../support/models.js';
import { HS071, parseSol, workspace } from './support.js';

test('--json prints one object and nothing else, with the names of the .col and .row files', () => {
  const { json } = workspace({
    'm.nl.gz': gzipSync(HS071),
    'm.col': 'a\nb\nc\nd\n',
    'm.row': 'product\nsphere\ncost\n',
  });
  expect(json(['m.nl.gz', 'outlev=all', 'linsolver=ma57'])).toMatchObject({
    status: 'optimal',
    code: 0,
    objective: expect.closeTo(hs071().objective, 5),
    x: hs071().x.map((value) => expect.closeTo(value, 4)),
    duals: { length: 2 },
    names: { variables: ['a', 'b', 'c', 'd'], rows: ['product', 'sphere'] },
    diagnosis: { kind: 'optimal' },
    warnings: [expect.stringContaining('linsolver')],
  });
});

test('the same input gives the same output, bit for bit, with or without the saved bytecode', () => {
  const { run, read } = workspace();
  run(['m.nl', '--sol', 'first.sol']);
  // V8 rejects bytecode that was made under other flags.
  run(['m.nl', '--sol', 'second.sol'], { NODE_OPTIONS: '--max-old-space-size=512' });
  expect(read('second.sol')).toBe(read('first.sol'));
});

controlTest('optionsfile', 'is read, and yields to the environment, which yields to the command line', () => {
  const { run } = workspace({ 'm.nl': HS071, 'my knitro.opt': 'maxit 91\nlmsize 1\ndelta 2\n' });
  const environment = { karush_options: 'lmsize 2 delta = 3 optionsfile="my knitro.opt"' };
  expect(run(['m.nl', 'delta=4'], environment).stdout).toMatch(/^Options +maxit=91 delta=4 lmsize=2$/m);
  expect(run(['m.nl', 'maxit=92', '--options', 'my knitro.opt']).stdout).toMatch(/maxit=92 delta=2 lmsize=1$/m);
});

test.each([
  [[], 2, /Name a model file/],
  [['m.nl', 'feastoll=1'], 2, /nearest is feastol/],
  [['m.nl', 'maxit', '5'], 2, /Write maxit=VALUE/],
  [['m.nl', '--reprot', 'r.html'], 2, /nearest is --report/],
  [['m.nl', 'algorithm=direct', 'hessopt=product'], 2, /Use algorithm=cg/],
  [['cut.nl'], 3, /cut\.nl, line \d+: .*cut off/],
  [['cut.nl.gz'], 3, /cut\.nl\.gz: .*cut off or damaged/],
  [['absent.nl'], 4, /Cannot read absent\.nl: no such file/],
  [['m.nl', '--report', 'absent/r.html'], 4, /Cannot write absent.r\.html/],
  [['m.nl', '--sol', 'm.nl'], 4, /it is the input file/],
  [['m.nl', '--sol', 'out', '--report', './out'], 4, /it is also the output out/],
  [['m.nl', '--options', 'k.opt', '--report', 'k.opt'], 4, /it is the input file k\.opt/],
  [['tune', 'm.nl', '--options', 'k.opt', '--output', 'k.opt'], 4, /it is the input file/],
  [['batch', 'm.nl', '--parameters', 'k.opt', '--output', 'k.opt'], 4, /it is the input file/],
  [['m.nl', 'objno=2'], 2, /objno=2 is out of range: m\.nl has 1 objective/],
])('karush %j ends with code %d and one plain line', (args, status, message) => {
  const { run } = workspace({
    'm.nl': HS071,
    'k.opt': '',
    'cut.nl': HS071.slice(0, 700),
    'cut.nl.gz': gzipSync(HS071).subarray(0, 99),
  });
  const ended = run(args);
  expect(ended).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(/^karush: .*\n$/) });
  expect(ended.stderr).toMatch(message);
});

test('under --json an error is an object too', () => {
  expect(workspace().json(['absent.nl'])).toMatchObject({ status: 'error', code: -505, x: [] });
});

/** A source file and its imports, as the URL of one module. */
async function bundled(path: string) {
  const { outputFiles } = await build({
    entryPoints: [path],
    bundle: true,
    format: 'esm',
    platform: 'node',
    write: false,
  });
  return `data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`;
}

describe('in the middle of an endless solve', () => {
  async function underWay(args: string[]) {
    const space = workspace();
    const child = space.start(['m.nl', 'ms_enable=yes', 'ms_maxsolves=1000000', 'threads=1', ...args]);
    await new Promise((found) => child.stdout.on('data', (text) => String(text).includes('Start 1') && found(0)));
    return { ...space, child };
  }

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('%s gives the best point so far', async (signal, status) => {
    const { child, read } = await underWay(['--sol', 'best.sol']);
    child.kill(signal);
    expect(await once(child, 'close')).toEqual([status, null]);
    expect(parseSol(read('best.sol')).x).toEqual(hs071().x.map((value) => expect.closeTo(value, 4)));
  });

  test('a second signal ends the process while its thread is busy', async () => {
    const script = `
      const { watchSignals } = await import(${JSON.stringify(await bundled('src/cli/signals.ts'))});
      watchSignals().signal.onabort = () => { for (;;); };
      setInterval(() => console.log('ready'), 10);`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', script]);
    onTestFinished(() => void child.kill('SIGKILL'));
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
  });

  test('a closed pipe ends the run quietly', async () => {
    const child = workspace().start(['m.nl', 'ms_enable=yes', 'ms_maxsolves=1000000', 'threads=1']);
    child.stdout.destroy();
    const [errors, ending] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
    expect([errors, ending]).toEqual([[], [0, null]]);
  });
});

test('an output is replaced whole or not at all, and a link to it stays a link', () => {
  const { cwd, read } = workspace({ out: 'old' });
  symlinkSync('out', join(cwd, 'link'));
  function* failing() {
    yield 'half';
    throw new Error('the disk is full');
  }
  expect(() => writeAtomically(join(cwd, 'out'), failing())).toThrow(/Cannot write .*the disk is full/);
  expect([read('out'), readdirSync(cwd)]).toEqual(['old', ['link', 'out']]);
  writeAtomically(join(cwd, 'link'), 'new');
  expect([read('out'), lstatSync(join(cwd, 'link')).isSymbolicLink()]).toEqual(['new', true]);
});

test('an output may not be a hard link to an input', () => {
  const { cwd, run } = workspace();
  linkSync(join(cwd, 'm.nl'), join(cwd, 'twin'));
  expect(run(['m.nl', '--sol', 'twin']).stderr).toContain('it is the input file m.nl');
});

test('control characters in names never reach the terminal, and JSON keeps them', () => {
  const name = 'a\x1b[2J\x9b\x07';
  const { run, json } = workspace({ 'm.nl': HS071, 'm.col': `${name}\nb\nc\nd\n`, 'bad.lp': `min\n x \x9b1m\nend` });
  for (const args of [['m.nl', 'outlev=all'], ['m.nl', '--json'], ['bad.lp'], ['batch', 'bad.lp']]) {
    const { stdout, stderr } = run(args);
    expect(stdout + stderr).toContain('\\u009b');
    expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
  }
  expect(json(['m.nl']).names.variables[0]).toBe(name);
});

test('--help fits two screens, and names the flag that lists every option', () => {
  const { run } = workspace();
  const help = run(['--help']).stdout;
  expect(help.split('\n').length).toBeLessThanOrEqual(50);
  expect(help).toContain('--help-options');
  expect(run(['--help-options']).stdout).toMatch(/bar_murule[^]*mip_cutoff/);
});
