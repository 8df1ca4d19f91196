import { expect, test } from 'vitest';
import * as k from '../../src/index.js';

const list = (count) => Array.from({ length: count }, (_, i) => i);
const cyclic = (first) => {
  const array = [first];
  array.push(array);
  return array;
};
const line = { t: [1, 2], y: [2, 4] };

test.each([
  [
    'a column against a row',
    () =>
      k.sub(
        list(30_000),
        list(30_000).map((i) => [i]),
      ),
    '[30000] and [30000,1]',
  ],
  [
    'an outer product',
    () =>
      k.matmul(
        list(9000).map((i) => [i]),
        [list(9000)],
      ),
    '81,000,000 elements',
  ],
  ['a cross', () => k.cross(list(900), list(900), list(900)), '729,000,000 elements'],
  ['a family', (model) => model.addVariables('y', [5000, 5000]), 'The shape of y'],
  ['a sum', () => k.sum(1e9, () => 1), 'too many'],
  ['a cyclic operand', () => k.add(cyclic(1), 1), 'contain itself'],
  ['cyclic terms', () => k.sum(cyclic(1)), 'contain itself'],
  ['a cyclic key', (model) => model.addVariables('y', [cyclic('a')]), 'contain itself'],
  ['brackets', () => k.fit(`y = ${'('.repeat(1000)}a * t${')'.repeat(1000)}`, line, { a: 1 }), '200 deep'],
  ['powers', () => k.fit(`y = a * t${'^1'.repeat(1000)}`, line, { a: 1 }), '200 deep'],
  ['terms', () => k.fit(`y = a * t${' + t'.repeat(1e5)}`, line, { a: 1 }), 'more than 8000'],
  ['rules', (model) => model.addVariables('b', 900, { type: 'binary' }).reduce((a, b) => k.anyOf(a, b)), 'one array'],
])('%s past the limit is refused, in few words', async (_, mistake, words) => {
  const error = await (async () => mistake(new k.Model()))().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(k.KarushError);
  expect(error.message).toContain(words);
  expect(error.message.length).toBeLessThan(1000);
});

test('a formula just within the limit is fitted', async () => {
  const { parameters } = await k.fit(`y = a * t${' + t - t'.repeat(1995)}`, line, { a: 1 });
  expect(parameters.a).toBeCloseTo(2, 6);
});
