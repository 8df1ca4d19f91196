import { spawnSync } from 'node:child_process';
import { readdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { Code } from '../../src/core/status.js';
import { readLp } from '../../src/formats/lp/read.js';
import { solveResultNumber, writeSol } from '../../src/formats/sol.js';
import { writeNl } from '../../src/formats/nl/write.js';
import { OPTION_NAMES } from '../../src/options/table.js';
import { hs071 } from '../support/models.js';
import { HS071, parseSol, workspace } from './support.js';

const near = (values: number[]) => values.map((value) => expect.closeTo(value, 4));

test('the probes of Pyomo and AMPL are answered', () => {
  const { run } = workspace();
  expect(run(['-v'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Karush \d+\.\d+\.\d+\n$/) });
  expect(run(['-=']).stdout.match(/^\w+/gm)).toEqual([...OPTION_NAMES, 'optionsfile', 'objno', 'relax'].sort());
});

test('a stub gets a .sol file with the point, the duals and the bound duals', () => {
  const { run, read, cwd } = workspace();
  expect(run([join(cwd, 'm'), '-AMPL', 'algorithm="direct"']).status).toBe(0);
  const { message, options, x, duals, code, suffixes } = parseSol(read('m.sol'));
  expect(message).toMatch(/optimal.*\n.*\b\d+ iterations/);
  expect({ options, x, duals, code }).toEqual({
    options: [1, 1, 0],
    x: near(hs071().x),
    duals: near(hs071().duals),
    code: 0,
  });
  expect(suffixes.ipopt_zL_out[0]).toBeCloseTo(1.08787, 4);
  expect(readdirSync(cwd)).toEqual(['m.nl', 'm.sol']);
});

test('maximising the negated objective reverses every dual', () => {
  const negated = HS071.replace(/O0 0.*/, 'O0 1\no16').replace('2 1\n3 0', '2 -1\n3 0');
  const { run, read } = workspace({ 'm.nl': negated });
  run(['m.nl', '-AMPL']);
  const { x, duals, suffixes } = parseSol(read('m.sol'));
  expect({ x, duals }).toEqual({ x: near(hs071().x), duals: near(hs071().duals.map((dual) => -dual)) });
  expect(suffixes.ipopt_zL_out[0]).toBeCloseTo(-1.08787, 4);
});

test('the exit code is 0 whenever a .sol file was written, even after an error status', () => {
  const { run, read } = workspace({ 'm.nl': HS071.replace(/O0 0.*/, 'O0 0\no0\no43\no1\nn-1\nv0') });
  expect(run(['m.nl']).status).toBe(1);
  expect(run(['m.nl', '-AMPL']).status).toBe(0);
  expect(parseSol(read('m.sol'))).toMatchObject({ code: 502, x: { length: 4 }, duals: { length: 2 } });
});

test.each([
  ['a bad option', HS071, ['m', '-AMPL', 'maxit=many']],
  ['a bad flag', HS071, ['m.nl', '-AMPL', '--jsno']],
  ['a file that is cut off', HS071.slice(0, 700), ['m.nl', '-AMPL']],
])('a stale .sol file does not survive %s', (_, model, args) => {
  const { run, cwd } = workspace({ 'm.nl': model, 'm.sol': 'stale' });
  expect(run(args).status).toBeGreaterThan(1);
  expect(readdirSync(cwd)).toEqual(['m.nl']);
});

test('an integer result counts its nodes first, and vbtol is echoed', () => {
  const counts = { iterations: 40, functionEvaluations: 50, nodes: 7, subproblems: 9 };
  const [x, duals, reducedCosts] = [Float64Array.of(3), new Float64Array(0), Float64Array.of(0)];
  const search = { bound: 1, relativeGap: 0.5 };
  const result = {
    code: Code.NodeLimitFeasible,
    message: 'Stopped.',
    objective: 2,
    x,
    duals,
    reducedCosts,
    counts,
    search,
  };
  const text = [
    ...writeSol(result, {
      model: { lower: [-Infinity], upper: [Infinity] },
      nl: { options: [1, 3, 0], boundTolerance: 0.25 },
    }),
  ].join('');
  expect(/\d+ (nodes|iterations)/.exec(text)[0]).toBe('7 nodes');
  expect(text.split('Options\n')[1].split('\n', 11)).toEqual([...'5 1 3 0 0 0 1 1 0.25 3'.split(' '), 'objno 0 406']);
});

test('every code has a result number in the range that modelling systems read', () => {
  const codes = [
    Code.Optimal,
    Code.NearlyOptimal,
    Code.FeasibleSmallStep,
    Code.FeasibleNoProgress,
    Code.Infeasible,
    Code.UserStop,
    Code.OptionError,
    Code.InternalError,
  ];
  expect(codes.map(solveResultNumber)).toEqual([0, 100, 421, 422, 200, 504, 506, 507]);
});

test('a script for Ipopt runs unchanged, and hears in the message of what was passed over', () => {
  const { run, read } = workspace({ 'm.nl': HS071, 'more.opt': 'mu_strategy adaptive\nma27_pivtol 1e-6\n' });
  const options = [
    'tol=1e-08',
    'max_iter=77',
    'linear_solver="ma27"',
    'bonmin.time_limit=99',
    'option_file_name=more.opt',
  ];
  const { status, stdout } = run(['m.nl', '-AMPL', ...options, 'wantsol'], { karush_options: options.join(' ') });
  expect([status, parseSol(read('m.sol')).code]).toEqual([0, 0]);
  expect(stdout).toMatch(/^Options +feastol=1e-8 opttol=1e-8 maxit=77 bar_murule=adaptive maxtime_real=99$/m);
  const warnings = parseSol(read('m.sol')).message.match(/(?<=Warning: [^;]* option )\w+/g);
  expect(warnings).toEqual(['ma27_pivtol', 'linear_solver', 'wantsol']);
});

test('a bare keyword in the environment does not swallow the next option', () => {
  const { stdout } = workspace().run(['m.nl', 'hessopt=0'], {
    karush_options: 'hessopt 2 wantsol maxit=5 timing delta 2',
  });
  expect(stdout).toMatch(/^Options +maxit=5 delta=2$/m);
});

test.skipIf(process.platform === 'win32')(
  'through a link named ipopt, it answers the probe and reads ipopt_options',
  () => {
    const { cwd } = workspace();
    symlinkSync(resolve('dist/karush.cjs'), join(cwd, 'ipopt'));
    const run = (...args: string[]) =>
      spawnSync(process.execPath, ['ipopt', ...args], { cwd, env: { ipopt_options: 'max_iter 3' }, encoding: 'utf8' })
        .stdout;
    expect(run('--version')).toMatch(/^ipopt \d+\.\d+\.\d+ \(Karush/);
    expect(run('m', '-AMPL')).toMatch(/^Options +maxit=3$/m);
  },
);

test('every finite bound has a dual, zeros included, and every variable a reduced cost', () => {
  const lp = 'min\n x + 2 y + z\nst\n c: x + y >= 1\n d: z >= 0\nbounds\n x <= 5\n z free\nend';
  const { run, read } = workspace({ 'm.nl': writeNl(readLp(lp)).nl });
  run(['m', '-AMPL']);
  expect(parseSol(read('m.sol')).suffixes).toEqual({
    ipopt_zL_out: { 0: 0, 1: 1 },
    ipopt_zU_out: { 0: 0 },
    rc: { 0: 0, 1: 1, 2: 0 },
  });
});

test("no line of the log passes for a row of Ipopt's table, and the iterations are where Pyomo looks", () => {
  const { run, read } = workspace({ 'm.nl': HS071, 'm.col': '1st\n2nd\n3rd\n4th\n' });
  const { stdout } = run(['m', '-AMPL', 'outlev=all']);
  expect(stdout).toMatch(/^\| +0 /m);
  expect(stdout).not.toMatch(/^\s*\d/m);
  expect(read('m.sol')).toContain(`; ${/^Number of Iterations\.+: (\d+)$/m.exec(stdout)[1]} iterations`);
});

test('only a time limit with a feasible point has the words that JuMP looks for', () => {
  const none = new Float64Array(0);
  const result = { message: '', counts: {}, x: none, duals: none, reducedCosts: none };
  const codes = [Code.TimeLimitFeasible, Code.TimeLimit, Code.IterationLimitFeasible];
  const texts = codes.map((code) => [...writeSol({ ...result, code }, { model: {} })].join(''));
  expect(texts.map((text) => text.includes('time limit, feasible solution'))).toEqual([true, false, false]);
});

test('objno picks the objective that the .sol file names, and a bare relax drops integrality', () => {
  const { nl } = writeNl(readLp('max\n x\nst\n c: 2 x <= 5\nbounds\n x >= 0.5\ngen\n x\nend'));
  const two = `${nl.replace(' 1 1 1 ', ' 1 1 2 ')}O1 0\nv0\n`;
  const { run, read, json } = workspace({ 'm.nl': two });
  expect(json(['m.nl'])).toMatchObject({ x: [2], warnings: [expect.stringContaining('objno')] });
  expect(json(['m.nl', 'relax', 'objno=1'])).toMatchObject({ x: [2.5], warnings: [] });
  run(['m', '-AMPL', 'objno=2']);
  expect(read('m.sol')).toContain('\n1\nobjno 1 0\n');
});
