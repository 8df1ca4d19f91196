import { expect, test } from 'vitest';
import { formatOptions, parseOptions } from '../../src/formats/option-file.js';
import { refusal } from './support.js';

test('names, aliases, words and numbers are read, and the last value wins', () => {
  const text = 'ALG 2\nXKTR_PARAM_OPTTOLABS = 1e-3\nmaxit 5\nbar_murule "Quality"\nmaxit=7';
  expect(parseOptions(text)).toEqual({ algorithm: 'cg', opttol_abs: 1e-3, maxit: 7, bar_murule: 'quality' });
});

test('a file saved by a later Knitro is read, with a warning for each option that Karush lacks', () => {
  const warnings: string[] = [];
  const text =
    'bar_initmu -1\nhessopt auto\nlinsolver ma57\nscale user_internal\nbar_switchrule aggressive\ncg_pmem 10';
  expect(parseOptions(text, 'knitro.opt', (warning) => warnings.push(warning))).toEqual({
    scale: 'yes',
    bar_switchrule: 'level2',
  });
  expect(warnings).toEqual([expect.stringContaining('linsolver'), expect.stringContaining('cg_pmem')]);
});

test.each([
  ['\nfeastoll 1', /line 2: Unknown option "feastoll". The nearest is feastol\./],
  ['feastol 0,001', /line 1: .*decimal point/],
  ['soc often', /line 1: .*no \(0\), maybe \(1\), yes \(2\)/],
  ['maxit', /line 1: "maxit" has no value/],
  ['optionsfile other.opt', /line 1: .*cannot name another/],
  ['linsolver ma57', /line 1: Karush does not have the Knitro option linsolver/],
])('%j is refused', (text, message) => {
  expect(refusal(() => parseOptions(text, 'k.opt'))).toMatch(new RegExp(`^k.opt, ${message.source}`));
});

test('written options are read back', () => {
  const options = { opttol: 1 / 3e9, mip_method: 'HQG', maxit: 123456789, maxtime_real: Infinity } as const;
  expect(parseOptions(formatOptions(options))).toEqual(options);
  expect(formatOptions({}, { objno: 2, relax: true })).toBe('objno 2\nrelax 1\n');
});
