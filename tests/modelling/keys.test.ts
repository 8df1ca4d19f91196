import { expect, test } from 'vitest';
import { add, cross, dot, eq, keyed, Model, mul, sum, sumBy, sumSquares } from '../../src/index.js';
import { close, quiet } from '../api/support.js';

const [otley, selby] = [{ name: 'Otley' }, { id: 7 }];

test('keys may be strings, numbers, dates, objects or tuples', () => {
  const model = new Model();
  const bare = {};
  const x = model.addVariables('x', ['a', otley, selby, bare, ['a', otley], new Date(0)]);
  const names = ['a', 'Otley', '7', '#3', 'a,Otley', '1970-01-01T00:00:00.000Z'].map((label) => `x[${label}]`);
  expect(x.values().map(String)).toEqual(names);
  expect([x.get('a', otley), x.get(['a', otley]), x.get(new Date(0))].map(({ index }) => index)).toEqual([4, 4, 5]);
  expect([x.has(bare), x.has({}), x.has(otley, 'a'), x.has(['a'])]).toEqual([true, false, false, false]);
  const years = model.addVariables('y', new Set([2024, 2025]), { upper: (year) => year - 2000 });
  expect(years.get(2025).upper).toBe(25);
  expect(model.addVariables('z', years, { lower: years.map((y) => y.upper) }).get(2024).lower).toBe(24);
  expect(sum(model.addVariables('none', []))).toBe(0);
  expect(model.subjectTo`at[${otley}]: ${x.get(otley)} <= 1`.name).toBe('at[Otley]');
});

test('collections are matched by key, not by order', () => {
  const a = keyed(Object.entries({ p: 1, q: 2 }));
  const b = keyed(new Map(Object.entries({ q: 10, p: 100 })));
  expect([...add(a, b, 1)]).toEqual(Object.entries({ p: 102, q: 13 }));
  expect([dot(a, b), sum(a, (value, key) => value * b.get(key))]).toEqual([120, 120]);
  const series = a.map((value) => [value, -value]);
  expect(mul(series, [1, 2]).get('q')).toEqual([2, -4]);
  expect(mul(b, series).get('q')).toEqual([20, -20]);
});

test('a sparse network gives values and duals under its keys', async () => {
  const nodes = ['s', 'm', 't', 'idle'];
  const arcs = cross(['s', 'm'], ['m', 't']).filter(([from, to]) => from !== to);
  const model = new Model();
  const flow = model.addVariables('flow', arcs);
  const need = model.addParameters(
    'need',
    keyed(nodes, (node) => ({ s: -3, t: 3 })[node] ?? 0),
  );
  const [into, out] = [1, 0].map((end) => sumBy(flow, nodes, (arc) => arc[end]));
  const balance = model.subjectTo(
    'balance',
    eq(add(into, mul(-1, out)), need).filter((_, node) => node !== 's'),
  );
  model.minimize(sumSquares(flow));
  const result = await model.solve(quiet);
  expect(result.value(flow).toJSON()).toEqual({ 's,m': close(1), 's,t': close(2), 'm,t': close(1) });
  expect(['m', 't'].map((node) => result.dual(balance).get(node))).toEqual(close([2, 4]));
  expect(() => result.dual(balance).get('s')).toThrow('no key [s] in balance. There are [m], [t], [idle].');
});

test.each([
  ['no key [Hull] in x. There are [York], [Otley].', (m, x) => x.get('Hull')],
  ['One looks the same, but is another object', (m, x) => x.get({ ...otley })],
  ['no key [Otley] in the other operand of add', (m, x) => add(x, keyed([['York', 1]]))],
  ['no key [Otley] in the other operand of add', (m, x) => add(keyed([['York', 1]]), x)],
  ['cannot match keyed values with a plain array', (m, x) => add(x, [1, 2])],
  ['no key [b] in "upper" of y', (m) => m.addVariables('y', ['a', 'b'], { upper: keyed([['a', 1]]) })],
  ['"upper" of y has no value at [b]', (m) => m.addVariables('y', ['a', 'b'], { upper: (key) => ({ a: 1 })[key] })],
  ['a function of the key or keyed', (m) => m.addVariables('y', ['a'], { upper: [1] })],
  [
    'keys of y have [a,1] twice',
    (m) =>
      m.addVariables('y', [
        ['a', 1],
        ['a', 1],
      ]),
  ],
  ['Key 1 of y is [undefined]', (m) => m.addVariables('y', ['a', undefined])],
  ['no key [York] in the groups of sumBy', (m, x) => sumBy(x, [otley], (key) => key)],
  [
    'already has a parameter named p[Otley]',
    (m) =>
      m.addParameters(
        'p',
        keyed([otley, 'Otley'], () => 1),
      ),
  ],
  ['have the same label', () => JSON.stringify(keyed([otley, 'Otley'], () => 1))],
  ['Without a function, entry 0 of keyed', () => keyed(['a', 'b'])],
])('a mistake names its key: %s', (message, mistake) => {
  const model = new Model();
  const x = model.addVariables('x', ['York', otley]);
  expect(() => mistake(model, x)).toThrow(message);
  expect([model.variables.length, model.parameters.length]).toEqual([2, 0]);
});

test('a repeated name gets a warning', async () => {
  const model = new Model();
  const x = [...model.addVariables('x', 2), ...model.addVariables('x', 2)];
  for (const variable of x.slice(2)) model.subjectTo`floor: ${variable} >= 1`;
  model.minimize(sumSquares(x));
  expect((await model.solve(quiet)).warnings).toEqual([
    expect.stringContaining('More than one variable is named x[0], and 1 more'),
    expect.stringContaining('More than one constraint is named floor.'),
  ]);
});
