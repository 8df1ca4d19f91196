import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KarushError } from '../../src/core/errors.js';
import { ModelBuilder } from '../../src/modelling/builder.js';
import * as arithmetic from '../../src/modelling/arithmetic.js';
import { logSumExp, min } from '../../src/modelling/reductions.js';
import { evaluate } from '../support/kkt.js';
import { add, between, complements, dot, eq, expr, ge, ifElse, le, max, modelOf, mul, sum } from '../support/models.js';

/** The value at `point` of the expression that `write` makes of as many variables. */
function valueAt(point, write) {
  const model = modelOf((m) => m.minimize(write(...m.addVariables('x', point.length))));
  return evaluate(model, point).objective;
}

describe('templates', () => {
  test.each([
    [(x, y) => expr`${x} - ${y} - 1`, 0],
    [(x, y) => expr`12 / ${x} / ${y}`, 2],
    [(x, y) => expr`1 + ${x} * ${y}^2`, 13],
    [(x) => expr`-${x}^2`, -9],
    [(x, y) => expr`${y}^${x}^2`, 512],
    [(x, y) => expr`${y} ** -${x}`, 0.125],
    [(x) => expr`${x} * ${-2}^2`, 12],
    [(x) => expr`+.5e1 · ${x} − 2.`, 13],
    [(x) => expr`cos(pi * ${x})`, -1],
    [(x, y) => expr`sum(${[x, y, 4]}) + dot(${new Float64Array([2, 1])}, ${[x, y]})`, 17],
    [(x, y) => expr`max(${[x, y]}, ${[1]}) - min(${x} + 1, ${y})`, 1],
    [(x) => expr`if(${x} < 3, 1, 2) + if(${x} <= 3, 10, 20) + if(3 > ${x}, 100, 200) + if(${x} = 3, ${x}, 0)`, 215],
  ])('read as mathematics: case %#', (write, expected) => {
    expect(valueAt([3, 2], (x, y) => write(x, y))).toBeCloseTo(expected, 12);
  });

  test('one call site serves different values and models', () => {
    const scaled = (factor) => valueAt([3], (x) => expr`${factor} * ${x}`);
    expect([2, 0, 1, -5].map(scaled)).toEqual([6, 0, 3, -15]);
  });

  test('an interpolated string is never read as source', () => {
    expect(() => expr`1 + ${'2'}`).toThrow('not the string "2"');
    const { names, rowUpper } = modelOf((m) => m.subjectTo`cap[${'a: 1 <= '}, ${7}]: ${m.addVariable('x')} <= ${4}`);
    expect([names.rows[0], rowUpper[0]]).toEqual(['cap[a: 1 <= , 7]', 4]);
  });

  test('an error points at the place', () => {
    expect(() => expr`${1} + * 2`).toThrow('not "*".\n  ${…} + * 2\n         ^');
    expect(
      () => expr`1 +
        2 * ${undefined}
        + 3`,
    ).toThrow('not undefined.\n  2 * ${…}\n      ^');
  });

  test('any text gives an expression or a clear error', () => {
    const pieces = [...'+-*/^(),:=<. ', '<=', '2', 'sin', 'if', 'sum', 'dot', 'pi', 'toString', 'complements', '§'];
    const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((chosen) => chosen.join('').split('§'));
    const attempt = (texts) => {
      const m = new ModelBuilder();
      const x = m.addVariable('x', { lower: 0 });
      try {
        m.subjectTo(Object.assign(texts, { raw: texts }), ...texts.slice(1).map(() => x));
        expect(m.constraints).toHaveLength(1);
      } catch (error) {
        expect(error).toBeInstanceOf(KarushError);
      }
    };
    fc.assert(fc.property(texts, attempt), { seed: 3, numRuns: 1500 });
  });
});

describe('functions', () => {
  const scalar = Object.entries({ ...arithmetic, logSumExp, max, min });

  test.each(scalar)('%s means the same on numbers as on variables', (name, apply) => {
    const point = [name === 'acosh' ? 1.7 : 0.7, 0.4].slice(0, apply.length || 2);
    expect(valueAt(point, apply)).toBeCloseTo(apply(...point), 14);
  });

  test('sum takes an array, an array with a function, or a count', () => {
    expect([sum([]), sum([1, 2]), sum(['a', 'bc'], (text, i) => text.length * i), sum(4, (i) => i)]).toEqual([
      0, 3, 2, 6,
    ]);
  });

  test('sum takes any iterable', () => {
    expect(sum(new Map([['a', 2]]), ([, value]) => 3 * value)).toBe(6);
    expect(() => sum(2.5, (i) => i)).toThrow('a count and a function, not 2.5');
  });

  test('ifElse takes a range', () => {
    const inside = (value) => valueAt([value], (x) => ifElse(between(1, x, 2), x, -1));
    expect([0.5, 1.5, 2.5].map(inside)).toEqual([-1, 1.5, -1]);
  });

  test('a sum built one term at a time needs no deep call stack', () => {
    const chain = (x) => Array.from({ length: 100_000 }).reduce((total) => add(total, x), 0);
    expect(valueAt([1], chain)).toBe(100_000);
  });
});

describe('declarations', () => {
  test('arrays and tables take a number, an array or a function for each field', () => {
    const model = modelOf((m) => {
      m.addVariable('b', { type: 'binary', priority: 3 });
      m.addVariables('x', 2, { lower: -1, upper: [4, 5], start: (i) => i + 1 });
      m.addVariables('t', [1, 2], { type: 'integer', lower: [[6, 7]], start: (i, j) => 8 + j });
    });
    expect(model.names.variables).toEqual(['b', 'x[0]', 'x[1]', 't[0,0]', 't[0,1]']);
    expect([...model.lower]).toEqual([0, -1, -1, 6, 7]);
    expect([...model.upper]).toEqual([1, 4, 5, Infinity, Infinity]);
    expect([...model.start]).toEqual([0, 1, 2, 8, 9]);
    expect([...model.integer]).toEqual([1, 0, 0, 1, 1]);
    expect([...model.priority]).toEqual([3, 0, 0, 0, 0]);
  });

  test('the side without variables is the bound', () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      const p = m.addParameter('p', 10);
      for (const relation of [le(x, 5), le(5, x), ge(x, y), le(p, x), eq(2, y)]) m.subjectTo(relation);
      m.subjectTo`9 >= ${x} >= 1`;
    });
    expect([...model.rowLower]).toEqual([-Infinity, 5, 0, 0, 2, 1]);
    expect([...model.rowUpper]).toEqual([5, Infinity, Infinity, Infinity, 2, 9]);
    expect(evaluate(model, [3, 2]).rows).toEqual([3, 3, 1, -7, 2, 3]);
  });
});

describe('mistakes', () => {
  const stranger = new ModelBuilder().addVariable('stranger', { lower: 0 });

  test.each([
    ['lower bound of y must be a number or -Infinity, not NaN', (m) => m.addVariable('y', { lower: NaN })],
    ['upper bound of x must be a number or Infinity, not NaN', (m, x) => (x.upper = NaN)],
    ['start of y must be a finite number, not the string "1"', (m) => m.addVariable('y', { start: '1' })],
    ['cannot have "lb"', (m) => m.addVariable('y', { lb: 0 })],
    ['type of y must be one of', (m) => m.addVariable('y', { type: 'int' })],
    ['priority of y must be a whole number', (m) => m.addVariable('y', { priority: 0.5 })],
    ['name of a variable must be a non-empty string', (m) => m.addVariable({ lower: 0 })],
    ['"upper" of y must be an array of length 3', (m) => m.addVariables('y', 3, { upper: [1, 2] })],
    ['"upper" of y has no value at [1]', (m) => m.addVariables('y', 2, { upper: (i) => [1][i] })],
    ['lower bound of y[1] must be', (m) => m.addVariables('y', 2, { lower: [0, NaN] })],
    ['size of y must be a count', (m) => m.addVariables('y', 2.5)],
    ['already has a parameter named p', (m) => m.addParameter('p', 2)],
    ['value of q[1] must be a finite number', (m) => m.addParameters('q', [1, NaN])],
    ['variable stranger here: it belongs to another model', (m) => m.minimize(stranger)],
    ['belongs to another model', (m, x) => mul(x, stranger)],
    ['variable stranger here', (m, x) => m.subjectTo(complements(x, stranger))],
    ['x needs a bound', (m, x) => m.subjectTo`${x} - 1 ⟂ ${x}`],
    ['must be a variable', (m, x) => m.subjectTo`${x} complements 2 * ${x}`],
    ['second argument of dot must be an array of length 2', (m, x) => dot([1, 2], [x])],
    ['Term 1 of sum must be', (m, x) => sum([x, undefined])],
    ['sum takes one array', (m, x) => sum(x, x)],
    ['For each element, write maximum(a, array)', (m, x) => expr`sum(max(${[1, 2]} - ${x}, 0))`],
    ['For one value of them all, write min(a, min(array))', (m, x) => expr`min(0, ${[x, 1]})`],
    ['write array.map((v) => logSumExp(a, v))', (m, x) => expr`logSumExp(0, ${[x, 1]})`],
    ['For one value of an array, write max(array)', (m, x) => expr`maximum(${[x, 1]})`],
    ['If min or max made one value', (m, x) => expr`sum(max(${[1, 2]} - ${x}, ${[0, 0]}))`],
    ['max needs at least one term', () => max([])],
    ['cannot hold Infinity', (m, x) => mul(x, Infinity)],
    ['"log" is undefined for -1', (m, x) => expr`${x} * log(-1)`],
    ['operators and Math functions do not work on variable x', (m, x) => 2 * x + 1],
    ['needs its tag', (m, x) => m.minimize(`${x}^2`)],
    ['with no brackets', (m, x) => m.subjectTo(`${x} <= 1`)],
    ['cannot be strict', (m, x) => m.subjectTo`${x} < 1`],
    ['ends where "=", "<=" or ">=" should be', (m, x) => m.subjectTo`${x} + 1`],
    ['A range needs two', (m, x) => m.subjectTo`0 <= ${x} >= 1`],
    ['ends of a range must be numbers', (m, x) => m.subjectTo`${m.parameters[0]} <= ${x} <= 1`],
    ['Only a constraint or a condition', (m, x) => m.minimize`${x} <= 1`],
    ['A product needs its "*"', (m, x) => m.minimize`2 ${x}`],
    ['To use a value, write ${x}', (m) => m.minimize`x^2`],
    ['no function "ln"', (m, x) => m.minimize`ln(${x})`],
    ['atan2 takes 2 arguments, not 1', (m, x) => m.minimize`atan2(${x})`],
    ['ends where ")" should be', (m, x) => m.minimize`(${x} + 1`],
  ])('are refused, and leave the model as it was: %s', (message, mistake) => {
    const m = new ModelBuilder();
    const x = m.addVariable('x');
    m.addParameter('p', 1);
    const tables = () => ({ ...m.draft.snapshot(), graph: undefined });
    const before = tables();
    expect(() => mistake(m, x)).toThrow(KarushError);
    expect(() => mistake(m, x)).toThrow(message);
    expect(tables()).toEqual(before);
  });
});
