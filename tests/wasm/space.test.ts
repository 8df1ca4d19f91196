import { expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { Heap } from '../../src/wasm/heap.js';
import { Space } from '../../src/wasm/space.js';

test('arrays are zero when handed out and keep their numbers, whatever is given back around them', () => {
  const random = createRandom(2);
  const space = new Space(Heap.create(2 ** 22));
  const live = new Map<Float64Array, number>();
  const take = (from: Space, mayTrim = true) => {
    const whole = from.reals(Math.floor(300 * random()));
    expect(whole.some(Boolean)).toBe(false);
    const array = mayTrim && random() < 0.3 ? from.trim(whole, Math.floor(whole.length * random())) : whole;
    const mark = 1 + random();
    live.set(array.fill(mark), mark);
    return array;
  };
  const work = (depth: number) =>
    space.during((scratch) => {
      const own = [];
      for (let step = 0; step < 6; step++) {
        const choice = random();
        if (choice < 0.4) own.push(take(scratch));
        else if (choice < 0.5) take(space);
        else if (choice < 0.55) take(space.roomy(), false);
        else if (choice < 0.7) space.heap.bytes.fill(255, space.heap.borrow(320), space.heap.borrow(320) + 320);
        else if (depth < 3) work(depth + 1);
      }
      for (const array of own) live.delete(array);
    });
  for (let round = 0; round < 40; round++) work(0);
  expect(live.size).toBeGreaterThan(100);
  for (const [array, mark] of live) expect(array.every((value) => value === mark)).toBe(true);
});

test('a roomy array leaves used pages to others, and keeps its heap from being taken for vacant', () => {
  const space = new Space(Heap.create(2 ** 20));
  const used = space.during((own) => own.reals(1000).byteOffset);
  expect(Heap.vacant(1000)).toBe(space.heap);
  const roomy = space.roomy().reals(1000);
  expect(roomy.byteOffset + roomy.byteLength).toBe(space.heap.bytes.length);
  expect(Heap.vacant(1000)).toBeUndefined();
  expect(space.reals(1000).byteOffset).toBe(used);
});

test('what is given back is used again, and a full space gives ordinary arrays', () => {
  const space = new Space(Heap.create(2 ** 20));
  for (let round = 0; round < 100; round++) expect(space.during((own) => space.holds(own.reals(50_000)))).toBe(true);
  expect([space.reals(60_000), space.reals(60_000)].map((array) => space.holds(array))).toEqual([true, false]);
});
