import { expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { RowBlocks } from '../../src/linalg/qr/blocks.js';
import { inverseDiagonal, SparseSolve } from '../../src/linalg/qr/inverse.js';
import { SparseQr } from '../../src/linalg/qr/sparse-qr.js';
import { patternOf } from '../../src/nlp/least-squares/layout.js';

const range = (count: number) => [...Array(count).keys()];

/** Sparse rows over columns of mixed units, each of which is orthogonal to the planted null vectors. */
function planted(seed: number, n: number, longRows: number) {
  const random = createRandom(seed);
  const units = range(n).map(() => 10 ** (12 * random() - 6));
  const pairs = range(seed % 3).map((k) => [k, n - 1 - k]);
  const rows = range(4 * n + longRows).map((i) => {
    const columns = i < longRows ? range(n) : [i % n, (i + 1) % n, Math.floor(n * random() ** 4)];
    const row = new Map(columns.map((j) => [j, random() - 0.5]));
    for (const [a, b] of pairs) if (row.has(a) || row.has(b)) row.set(a, random()).set(b, -3 * row.get(a));
    return [...row].sort((p, q) => p[0] - q[0]).map(([j, value]) => [j, value * units[j]]);
  });
  const matrix = new RowBlocks(
    n,
    patternOf(rows.map((row) => row.map(([j]) => j))),
    new Int32Array(rows.length).fill(1),
  );
  matrix.values.set(rows.flatMap((row) => [...row.map(([, value]) => value), random()]));
  const norms = new Float64Array(n);
  for (const [j, value] of rows.flat()) norms[j] = Math.hypot(norms[j], value);
  return { matrix, norms, pairs, qr: new SparseQr(matrix), tolerances: norms.map((norm) => 1e-13 * norm) };
}

const CASES = [...range(30).map((seed) => [seed, 6 + 2 * seed, 0]), ...range(3).map((seed) => [seed, 230, 2])];

test.each(CASES)('matrix %i, of %i columns and %i long rows', (seed, n, longRows) => {
  const { matrix, norms, pairs, qr, tolerances } = planted(seed, n, longRows);
  const [d, force] = [new Float64Array(n), new Float64Array(n)];
  const largest = (vector) => Math.max(...vector.map((value, j) => Math.abs(value) / norms[j]));

  const damping = norms.map((norm, j) => (j % 2) * norm);
  qr.factorize(norms, tolerances.with(3, Infinity), damping);
  qr.solve(d);
  matrix.fall(d, force);
  expect([d[3], largest(force.map((value, j) => value + damping[j] ** 2 * d[j]).with(3, 0))]).toEqual([
    0,
    expect.closeTo(0, 11),
  ]);

  qr.factorize(norms, tolerances);
  qr.solve(d);
  matrix.fall(d, force);
  expect([qr.rank, qr.deficiency, largest(force)]).toEqual([n - pairs.length, pairs.length, expect.closeTo(0, 11)]);

  const [within, withNull] = [false, true].map((withDependent) => inverseDiagonal(qr, withDependent));
  expect(range(n).filter((j) => withNull[j] > 2 * within[j])).toEqual(pairs.flat().sort((a, b) => a - b));
  for (const j of [2, 3]) {
    // A column of the inverse is checked by multiplying it back.
    qr.solveNormal(new Float64Array(n).with(j, norms[j]), d);
    matrix.fall(d, force, 0);
    expect(largest(force.with(j, force[j] - norms[j]))).toBeCloseTo(0, 10);
    let squares = 0;
    new SparseSolve(qr).run([j], [1], (_, entry, isDependent) => (squares += isDependent ? 0 : entry ** 2));
    expect([within[j], squares].map((each) => (each * norms[j]) / d[j])).toEqual(
      [1, 1].map((one) => expect.closeTo(one, 10)),
    );
  }
});

test('a long row does not fill the factor', () => {
  const n = 4000;
  const columns = patternOf([range(n), ...range(n - 1).map((j) => [j, j + 1])]);
  expect(new SparseQr(new RowBlocks(n, columns, new Int32Array(n).fill(1))).factor.length).toBeLessThan(20 * n);
});
