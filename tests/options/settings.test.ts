import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { VERSION } from '../../src/core/version.js';
import { Controls } from '../../src/options/controls.js';
import { findControl } from '../../src/options/names.js';
import { resolveSettings } from '../../src/options/settings.js';
import { CONTROLS, GROUPS, OPTION_NAMES } from '../../src/options/table.js';

const resolve = (options: object) => resolveSettings(options);

test('the table has the 55 controls of Xpress, of which 14 are real-valued', () => {
  const types = OPTION_NAMES.filter((name) => !(name in GROUPS.Additions)).map((name) => CONTROLS[name].type);
  expect([types.length, types.filter((type) => type === 'real').length]).toEqual([55, 14]);
});

test('every name, Xpress name, alias and id leads to its own control, in any letter case', () => {
  for (const name of OPTION_NAMES) {
    const { id, xpress = [name], aliases = [] } = CONTROLS[name];
    const keys = [name.toUpperCase(), ...aliases, ...xpress.map((word) => `Xktr_Param_${word}`), id, 100000 + id];
    expect(keys.map(findControl)).toEqual(keys.map(() => name));
  }
});

test('setting every control to its default is the same as setting none', () => {
  const defaults = Object.fromEntries(OPTION_NAMES.map((name) => [name, CONTROLS[name].default]));
  expect(resolve(defaults)).toEqual({ ...resolveSettings(), explicit: [] });
});

test('settings hold words, and remember what was changed', () => {
  const settings = resolve({ alg: 4, mip_method: 'hqg', scale: false, maxit: 0, opttol: '1D-8', xtol: undefined });
  const options = { opttol: 1e-8, maxit: 0, algorithm: 'sqp', scale: 'no', mip_method: 'HQG' };
  expect(settings).toMatchObject(options);
  expect(settings.explicit).toEqual(['opttol', 'algorithm', 'scale', 'mip_method']);
});

test.each([
  [{ maxiter: 1 }, 'The nearest is maxit.'],
  [{ murule: 1 }, 'The nearest is bar_murule.'],
  [{ constructor: 1 }, 'Unknown option'],
  [{ optionsfile: 'k.opt' }, 'parseOptions'],
  [{ algorithm: 6 }, 'auto (0), direct (1), cg (2), active (3), sqp (4), multi (5)'],
  [{ lmsize: 101 }, 'a whole number from 1 to 100'],
  [{ maxit: 1.5 }, 'a whole number, 0 or more'],
  [{ maxit: '' }, 'has no value'],
  [{ maxit: null }, 'a whole number'],
  [{ feastol: NaN }, 'a number, 0 or more'],
  [{ bar_initmu: 0 }, 'a number above 0'],
])('%j is refused', (options, message) => {
  expect(() => resolve(options)).toThrow(message);
});

test.each([
  [{ algorithm: 'direct', hessopt: 'product' }, 'Use algorithm=cg'],
  [{ mip_rootalg: 'direct', hessopt: 'finite_diff' }, 'Use mip_rootalg=cg'],
  [{ algorithm: 'cg', bar_murule: 'probing' }, 'Use algorithm=direct'],
  [{ hessopt: 'product', bar_murule: 'quality' }, 'Use bar_murule=monotone'],
  [{ mip_method: 'HQG', convex: 'no' }, 'Use mip_method=BB'],
])('the combination %j is refused with an alternative, though each part is fine', (options, advice) => {
  expect(() => resolve(options)).toThrow(advice);
  for (const [name, value] of Object.entries(options)) expect(resolve({ [name]: value }).explicit).toEqual([name]);
});

describe('access by type', () => {
  test('controls are set and read by name or id, and serve as options', () => {
    const controls = new Controls({ maxit: 7 })
      .setDoubleControl('XKTR_PARAM_FEASTOL', 1e-8)
      .setIntControl(101003, 2)
      .setParam('hessopt', 'lbfgs');
    const read = [controls.getDoubleControl(101022), controls.getIntControl('alg'), controls.getParam(1008)];
    expect([...read, controls.getIntControl('outlev')]).toEqual([1e-8, 2, 6, 2]);
    expect(resolveSettings(controls)).toMatchObject({
      feastol: 1e-8,
      maxit: 7,
      algorithm: 'cg',
      hessopt: 'lbfgs',
    });
  });

  test('the wrong type, a bad value and an unknown id are errors', () => {
    const controls = new Controls();
    expect(() => controls.setIntControl('feastol', 1)).toThrow('Use setDoubleControl');
    expect(() => controls.getDoubleControl('maxit')).toThrow('Use getIntControl');
    expect(() => controls.setIntControl('soc', 3)).toThrow('Allowed');
    expect(() => controls.getParam(5)).toThrow('No control has the id 5');
  });
});

test("the version is the package's", () => {
  expect(VERSION).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
});
