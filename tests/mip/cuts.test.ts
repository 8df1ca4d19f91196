import fc from 'fast-check';
import { expect, test } from 'vitest';
import { conditioned } from '../../src/lp/conditioning.js';
import { findKnapsacks, liftedCover } from '../../src/mip/cuts/knapsack.js';
import { impliedBoundCuts, probe } from '../../src/mip/cuts/probing.js';
import { Tangents } from '../../src/mip/outer/tangents.js';
import { TermCuts } from '../../src/mip/outer/term-cuts.js';
import { activity, packRows } from '../../src/mip/rows.js';
import { Propagator } from '../../src/safe/propagator.js';
import { combinations, range, wholeNumbers } from './support.js';

test('probing and covers keep every whole point of random rows, and admit no other', () => {
  const made = { covers: 0, implied: 0, tightened: 0 };
  const points = combinations(range(7).map((j) => (j < 6 ? [0, 1] : [0, 1, 2, 3, 4])));
  const holds = (x) => (row) => activity(row, x) <= row.upper + 1e-9 && activity(row, x) >= row.lower - 1e-9;
  const property = fc.property(fc.nat(), (seed) => {
    const draw = wholeNumbers(seed);
    const rows = range(3).map(() => {
      const [values, limit] = [range(7).map(() => draw(-4, 9) || 1), draw(2, 14)];
      return {
        columns: range(7),
        values,
        ...(draw(0, 3) ? { lower: -Infinity, upper: limit } : { lower: limit, upper: Infinity }),
      };
    });
    const integer = new Uint8Array(7).fill(1);
    const box = { lower: new Float64Array(7), upper: Float64Array.of(1, 1, 1, 1, 1, 1, 4) };
    const solutions = points.filter((x) => rows.every(holds(x)));
    const probed = probe(rows, box, integer, (packed) => new Propagator(packed, integer));
    if (!probed) return void expect(solutions).toEqual([]);
    const fractional = box.lower.map((least, j) => least + (draw(0, 10) / 10) * (box.upper[j] - least));
    const covers = findKnapsacks(probed.rows, box, integer, true).flatMap((k) => liftedCover(k, fractional) ?? []);
    const implied = impliedBoundCuts(probed.implications, box, fractional);
    const inBox = points.filter((x) => x.every((value, j) => value >= box.lower[j] && value <= box.upper[j]));
    expect(inBox.filter((x) => probed.rows.every(holds(x)))).toEqual(solutions);
    expect(solutions.filter((x) => [...covers, ...implied].every(holds(x)))).toEqual(solutions);
    made.covers += covers.length;
    made.implied += implied.length;
    made.tightened += probed.rows.filter((row, i) => row !== rows[i]).length;
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
  expect(Math.min(...Object.values(made))).toBeGreaterThan(20);
});

test('a tangent a hair off a bound has no coefficient or constant near 0, which would mislead the presolve of HiGHS', () => {
  const square = {
    pattern: { start: Int32Array.of(0, 1), column: Int32Array.of(0) },
    evaluate: ([x], values, gradient) => void ([values[0], gradient[0]] = [x * x, 2 * x]),
  };
  const box = { lower: Float64Array.of(0, 0), upper: Float64Array.of(50, Infinity) };
  const cuts = new TermCuts(new Tangents(square, Float64Array.of(1)), 1, [0.007], box, new Uint8Array(2));
  for (const x of [1e-9, 1.4e-5, 6e-5]) {
    const rows = packRows(cuts.deepestAt(Float64Array.of(x, 0)));
    const { matrix, rowUpper } = conditioned({ cost: new Float64Array(2), ...box, ...rows }).program;
    expect([...matrix.column, ...matrix.value, ...rowUpper]).toEqual([1, -1, 0]);
  }
});
