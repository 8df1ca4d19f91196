import { expect, test } from 'vitest';
import { fit, voigt } from '../../src/index.js';
import { expectDigits, line, normals, range } from './support.js';

const FORMULA = 'y = a[set] * exp(-k * t) + c[set]';

function decays(sets: (number | string)[], points = 12) {
  const normal = normals(4);
  return range(sets.length * points).map((i) => {
    const [k, t] = [i % sets.length, Math.floor(i / sets.length)];
    return { set: sets[k], t, y: (3 + Math.sin(k)) * Math.exp(-0.35 * t) + Math.cos(k) + 0.02 * normal() };
  });
}

test('named sets give the fit of a parameter apiece, and a result starts another', async () => {
  const rows = decays(['north', '__proto__']);
  const flagged = rows.map((row) => ({ ...row, n: Number(row.set === 'north') }));
  const apart = await fit('y = (a * n + b * (1 - n)) * exp(-k * t) + c * n + d * (1 - n)', flagged, { k: 0.2 });
  const result = await fit(FORMULA, rows, { k: 0.2 });
  expect(result.names).toEqual(['k', 'a[north]', 'a[__proto__]', 'c[north]', 'c[__proto__]']);
  expect(result.covariance.flat()).toEqual(apart.covariance.flat().map((entry) => expect.closeTo(entry, 10)));
  expectDigits(result.predict({ set: 'north', t: 3 }), apart.predict({ n: 1, t: 3 }), 7);
  expectDigits(result.derive('a[north] / a[__proto__]'), apart.derive('a / b'), 7);
  expectDigits(await result.profile('c[north]'), await apart.profile('c'), 6);
  expect((await fit(FORMULA, rows, result.parameters)).counts.iterations).toBe(0);
  const { a } = (await fit(FORMULA, rows, { k: 0.2 }, { constraints: ['a[north] = a[__proto__]'] })).parameters;
  expect(Object.values(a)).toEqual([a.north, expect.closeTo(a.north, 7)]);
});

test('thousands of parameters get the errors of the textbook', async () => {
  const rows = decays(range(1500), 6);
  const { parameters, standardErrors, reducedChiSquare, status } = await fit('y = a[set] + b[set] * t', rows);
  const own = rows.filter(({ set }) => set === 1234);
  const known = line(
    own.map(({ t }) => t),
    own.map(({ y }) => y),
  );
  expect(status).toBe('optimal');
  expect(parameters.b[1234]).toBeCloseTo(known.parameters.b, 12);
  expect(standardErrors.a[1234]).toBeCloseTo(known.errors.a * Math.sqrt(reducedChiSquare / known.variance), 12);
});

test("a function's sparsity is found, and gives the formula's errors", async () => {
  const rows = decays(range(300));
  const starts = { k: 1, a: Array(300).fill(0), c: Array(300).fill(0) };
  const known = await fit(FORMULA, rows, starts);
  const result = await fit(({ set, t }, { k, a, c }) => a[set] * Math.exp(-k * t) + c[set], rows, starts);
  expect(result.counts.functionEvaluations).toBeLessThan(601);
  expect([result.standardErrors.k, ...result.standardErrors.a]).toEqual(
    [known.standardErrors.k, ...known.standardErrors.a].map((error) => expect.closeTo(error, 8)),
  );
  expectDigits(result.predict({ set: 77, t: 2 }), known.predict({ set: 77, t: 2 }), 6);
});

test('a pattern that changes on the way is found again', async () => {
  const bump = (u) => Math.max(0, 1 - u * u) ** 3;
  const curve = ({ x }, { a, m }) => a.reduce((sum, height, j) => sum + height * bump((x - m[j]) / 3), 0);
  const truth = { a: range(20).map((j) => 2 + Math.sin(j)), m: range(20).map((j) => 5 * j - 100) };
  const x = range(420, 0.25).map((place) => place - 104);
  const data = { x, y: x.map((place) => curve({ x: place }, truth)) };
  const result = await fit(curve, data, { a: Array(20).fill(1), m: truth.m.map((m) => m + 1.2) });
  expect([result.status, ...result.parameters.m]).toEqual(['optimal', ...truth.m.map((m) => expect.closeTo(m, 8))]);
});

test('one parameter may take its sets from two columns, and a set with too few points is named', async () => {
  const games = [
    ['x', 'y', 2],
    ['y', 'z', 1],
    ['z', 'x', -3.3],
    ['x', 'x', 0],
  ].map(([home, away, lead]) => ({ home, away, lead }));
  const ranks = await fit('lead = s[home] - s[away]', games);
  expect(ranks.standardErrors.s).toEqual({ x: Infinity, y: Infinity, z: Infinity });
  expectDigits(ranks.derive('s[x] - s[z]'), { value: 3.2, standardError: 0.1 }, 10);

  const short = await fit(FORMULA, [...decays([1, 2]), { set: 3, t: 1, y: 5 }], { k: 0.2 });
  expect([short.status, short.warnings]).toEqual([
    'optimal',
    [expect.stringMatching(/cannot identify a\[3\], c\[3\]:/)],
  ]);
  expectDigits(short.standardErrors, { k: (await fit(FORMULA, decays([1, 2]), { k: 0.2 })).standardErrors.k }, 6);
});

test('overlapping Voigt peaks are told apart, and a width stays above 0', async () => {
  const x = range(200, 0.1);
  const peaks = 'y = a * voigt(x, m, s, g) + b * Voigt(x, n, s, h)';
  const y = x.map((at) => 9 * voigt(at, 8, 0.6, 0.4) + 5 * voigt(at, 10, 0.6, 0.2));
  const result = await fit(peaks, { x, y }, { m: 7.5, n: 10.5, s: 1, g: 1, h: 1 });
  expectDigits(result.parameters, { a: 9, m: 8, s: 0.6, g: 0.4, b: 5, n: 10, h: 0.2 }, 9);
  const narrow = await fit(
    'y = a * voigt(x, m, s, g)',
    { x, y: x.map((at) => Math.exp(-(Math.abs(at - 9) ** 3))) },
    { m: 8, s: 1, g: 1 },
  );
  expect([narrow.status, narrow.parameters.g, narrow.standardErrors.g]).toEqual(['optimal', 0, NaN]);
});

test.each([
  ['In row 1, set must be a number or a name, not null', [FORMULA, decays([1, null]), { k: 1 }]],
  ['In row 2, set is 2, but a has values only for 0, 1', [FORMULA, decays([0, 1, 2]), { k: 1, a: [1, 1] }]],
  ['The start of a[v] must be', [FORMULA, decays(['u', 'v']), { k: 1, a: { u: 1 } }]],
  ['has both a and a[set]', ['y = a[set] + a * t', decays([1, 2])]],
  ['no column group', ['y = a[group]', decays([1, 2])]],
  ['t is a column', ['y = a * t[set]', decays([1, 2])]],
])('refuses: %s', async (message, given) => {
  await expect(fit(...given)).rejects.toThrow(message);
});
