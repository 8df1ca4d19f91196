// What Pyomo's interfaces to Ipopt read, by the lines and words that they go by.
import { describe, expect, test } from 'vitest';
import { readLp } from '../../src/formats/lp/read.js';
import { writeNl } from '../../src/formats/nl/write.js';
import { hs071 } from '../support/models.js';
import { HS071, parseSol, workspace } from './support.js';

const nlOf = (lp: string, more = {}) => writeNl({ ...readLp(lp), ...more }).nl;
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 4));

describe('APPSI', () => {
  test('finds the values and the suffixes by counting lines, whatever warnings there are', () => {
    const { run, read } = workspace();
    run(['m.nl', '-AMPL', 'linear_solver=ma27', 'sb=yes']);
    const lines = read('m.sol').split('\n');
    expect(lines[1]).toMatch(/Optimal Solution Found.*linear_solver.*sb/);
    expect(lines.slice(12, 18).map(Number)).toEqual(near([...hs071().duals, ...hs071().x]));
    expect([lines[19], lines[20], lines[26]]).toEqual(['suffix 4 4 13 0 0', 'ipopt_zU_out', 'ipopt_zL_out']);
  });

  test('finds both suffixes in a model without bounds', () => {
    const { run, read } = workspace({ 'm.nl': nlOf('min\n x\nst\n x >= 2\nbounds\n x free\nend') });
    run(['m.nl', '-AMPL']);
    expect(read('m.sol')).toContain('objno 0 0\nsuffix 4 0 13 0 0\nipopt_zU_out\nsuffix 4 0 13 0 0\nipopt_zL_out\n');
  });

  test.each([
    ['Problem may be infeasible', nlOf('min\n x\nst\n x <= -1\nend'), []],
    ['problem might be unbounded', nlOf('max\n x\nst\n x - y >= 1\nend'), []],
    ['Maximum Number of Iterations Exceeded', HS071, ['max_iter=1']],
    ['Maximum CPU Time Exceeded', HS071, ['max_cpu_time=1e-9']],
    ['Optimal Solution Found', nlOf('max\n x\nst\n 2 x <= 5\ngen\n x\nend'), []],
  ])('finds "%s" in the second of two lines', (words, model, options) => {
    const { run, read } = workspace({ 'm.nl': model });
    run(['m.nl', '-AMPL', ...options]);
    expect(parseSol(read('m.sol')).message.split('\n').slice(1)).toEqual([expect.stringMatching(`^${words};`)]);
  });
});

test("ipopt.opt is read only in Ipopt's place, wins as it does there, and yields to a file that is named", () => {
  const { run } = workspace({ 'm.nl': HS071, 'ipopt.opt': 'max_iter 2\n', 'other.opt': 'max_iter 5\n' });
  const limit = (env, ...words) => /maxit=(\d+)/.exec(run(['m', '-AMPL', ...words], env).stdout)?.[1];
  expect(limit({})).toBeUndefined();
  expect(limit({ ipopt_options: '' }, 'max_iter=4')).toBe('2');
  expect(limit({ ipopt_options: '' }, 'option_file_name=other.opt')).toBe('5');
});

describe('output_file', () => {
  /** The count, the last iterate's columns and the seconds, as parmest takes them. */
  function statistics(text: string) {
    const lines = text.split('\n');
    const at = lines.findLastIndex((line) => line.startsWith('Number of Iterations....:'));
    const word = (opening: string, k: number) => Number(lines.find((line) => line.startsWith(opening)).split(/ +/)[k]);
    return {
      iterations: Number(lines[at].split(' ')[3]),
      last: lines[at - 2].trim().split(/ +/),
      seconds:
        word('Total CPU secs in IPOPT (w/o function evaluations)   =', 9) +
        word('Total CPU secs in NLP function evaluations           =', 8),
    };
  }

  test('has the iterations and the times, even when the screen is silent', () => {
    const { json, read } = workspace();
    const { counts, objective, warnings } = json(['m.nl', 'output_file=log.txt', 'print_level=0']);
    const { iterations, last, seconds } = statistics(read('log.txt'));
    expect([iterations, Number(last[1]), last[6]]).toEqual([counts.iterations, expect.closeTo(objective, 5), '-']);
    expect([last.length, seconds > 0, warnings]).toEqual([10, true, []]);
  });

  test('shows where the Hessian was regularised', () => {
    const { run, read } = workspace({
      'm.nl': nlOf('min\n [ -2 x^2 ] / 2\nst\n [ x^2 + y^2 ] <= 900\nbounds\n -99 <= x\nend'),
    });
    run(['m.nl', 'output_file=log.txt', 'algorithm=direct']);
    expect(read('log.txt')).toMatch(/^ +\d+( +\S+){5} +-?\d+\.\d +- +- +-$/m);
  });

  test('has a row for a model that needs no iteration, can be appended to, and is never an input', () => {
    const { run, read } = workspace({ 'm.nl': nlOf('min\n x\nst\n x = 2\nend'), 'log.txt': 'earlier\n' });
    run(['m.nl', 'output_file=log.txt', 'file_append=yes']);
    expect([read('log.txt').slice(0, 8), statistics(read('log.txt')).last[1]]).toEqual(['earlier\n', '2.0000000e+00']);
    expect(run(['m.nl', 'output_file=m.nl']).stderr).toContain('it is the input file');
  });
});

test.each([
  [-2, [], 1],
  [-2, ['nlp_scaling_method=user-scaling'], 3],
  [2, ['nlp_scaling_method=user-scaling'], 1],
  [2, ['obj_scaling_factor=-1'], 3],
  [-2, ['obj_scaling_factor=-1', 'nlp_scaling_method=user-scaling'], 1],
])('a scaling_factor of %d with %j gives the sense that Ipopt takes', (objective, options, x) => {
  const lp = 'min\n [ 2 x^2 ] / 2\nst\n c: x >= 1\nbounds\n x <= 3\nend';
  const result = workspace({ 'm.nl': nlOf(lp, { scalingFactors: { objective } }) }).json(['m.nl', ...options]);
  expect([result.status, ...result.x, result.objective]).toEqual(['optimal', ...near([x, x * x])]);
  expect(result.warnings.some((text) => text.includes('is maximised'))).toBe(x === 3);
});
