import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { addGuards } from '../../compiler/guards.js';
import { compileLoops } from '../../compiler/module.js';
import { LoopRunner } from '../../src/wasm/loop-runner.js';
import * as samples from './samples.js';

function compiled(options = {}) {
  const loops = compileLoops(['tests/compiler/samples.ts'], options);
  const badIndex = (site, index, length) => {
    throw new RangeError(`${loops.sites[site]}, ${index} of ${length}`);
  };
  const runner = new LoopRunner({ ...loops, loopImports: { Math, checks: { badIndex } } });
  expect(runner.isUsable()).toBe(true);
  return (name, ...args) => runner.run(name, args);
}

const builds = { usual: compiled(), checked: compiled({ checksIndices: true }) };
const reals = (...values) => Float64Array.from(values);

describe.each(Object.entries(builds))('the %s build gives what JavaScript gives', (_, run) => {
  function expectSame(name, ...args) {
    const [own, others] = [structuredClone(args), structuredClone(args)];
    const [result, wanted] = [run(name, ...own), samples[name](...others)];
    const listed = (values) => values.map((value) => (ArrayBuffer.isView(value) ? [...value] : value));
    expect([wanted === undefined ? undefined : result, listed(own)]).toEqual([wanted, listed(others)]);
  }
  const forAll = (values, check) => fc.assert(fc.property(values, values, check), { seed: 5, numRuns: 300 });

  test('for arithmetic, with NaN, infinities and both zeros', () => {
    const special = fc.constantFrom(NaN, Infinity, -Infinity, 0, -0, 1, -2, 0.5);
    forAll(fc.oneof(fc.double(), special), (a, b) => expectSame('arithmetic', a, b, new Float64Array(10)));
  });

  test('for bitwise operators, and stores that truncate', () => {
    forAll(fc.integer(), (a, b) => {
      expectSame('bits', a, b, new Float64Array(4));
      expectSame('narrowStores', a, new Int32Array(1), new Int8Array(1), new Uint8Array(1));
    });
  });

  test('for nested loops with break and continue', () => {
    for (const total of [3, 9, 13, 50]) expectSame('firstPair', reals(-1, 4, 1, 8, 2, 5), total);
  });

  test.each([undefined, { most: 5 }])(
    'for methods, getters, closures and written fields, with the limit %o',
    (limit) => {
      const [own, other] = [0, 1].map(() => Object.assign(new samples.Average(), { limit }));
      for (const values of [reals(1, 7), reals(-2, 3, 4)]) {
        expect([run('Average.addAll', own, values, 2), own]).toEqual([other.addAll(values), other]);
      }
    },
  );

  test('for arrays that last for the call, which are zero each time', () => {
    for (const values of [reals(1, 2, 3), reals(4, 5, 6), reals()]) expectSame('reverse', values);
  });

  test('for a literal, whose fields are evaluated once', () => expectSame('keepsEarlierValue', 3));

  test('for arrays that overlap', () => {
    const values = reals(1, 1, 1, 1);
    run('addInto', values.subarray(1), values.subarray(0, 3));
    expect([...values]).toEqual([1, 2, 3, 4]);
  });

  test('or stops where that throws', () => {
    expect(run('root', 9)).toBe(3);
    expect(() => run('root', -9)).toThrow(WebAssembly.RuntimeError);
  });
});

test.each([
  ['past the end', 4, 2, /samples\.ts:\d+: values\[index \/ 2\], 2 of 2/],
  ['before the start', -2, 2, /-1 of 2/],
  ['between two elements', 1, 2, /0\.5 of 2/],
  ['of a copy that is too long', 0, 3, /values\.set\(source\)/],
])('the checked build names the place of an index %s', (_, index, length, message) => {
  expect(() => builds.checked('copyAndRead', reals(1, 2), index, new Float64Array(length))).toThrow(message);
});

test.each([
  ['recursion', 'true', 'return n > 0 ? f(x, n - 1) : 0;', /3: .* recursion/],
  ['an unknown statement', 'true', 'for (const value of x) n += value; return n;', /3: .* this statement: for/],
  ['an unknown function', 'true', 'return Math.sin(n);', /3: .* the function sin/],
  ['an array that is chosen late', 'true', 'return (n > 0 ? x : x.slice())[0];', /3: .* anything but a number/],
  ['an array of a computed length', 'true', 'return new Float64Array(n + 1)[0];', /3: .* a new array/],
  ["a write to a literal's field", 'true', 'const p = { n }; p.n = 1; return n;', /3: .* the target/],
  ['a misspelt condition', 'resident(y)', 'return n;', /2: .* an unknown name in its condition/],
  ['a condition of the wrong type', 'long(x)', 'return n;', /2: .* this type in its condition/],
])('%s is refused, with its line', (_, condition, body, message) => {
  const folder = mkdtempSync(join(tmpdir(), 'karush-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'loop.ts');
  writeFileSync(
    path,
    `/** @compiled if ${condition} */\nexport function f(x: Float64Array, n: number): number {\n${body}\n}\n`,
  );
  expect(() => compileLoops([path])).toThrow(new RegExp(`loop\\.ts:${message.source}`));
});

test.each([
  ['/** @compiled if long(n) */\nconst f = (n) => n;', /x\.ts:1: .* named function/],
  ['\n/** @compiled */\nfunction f(n) {}', /x\.ts:2: .* needs a condition/],
  ['/** @compiled if true */\nfunction f({ n }) {}', /parameters with names/],
])('a tag that could give no guard is refused: %j', (source, message) => {
  expect(() => addGuards(source, 'src/x.ts')).toThrow(message);
});
