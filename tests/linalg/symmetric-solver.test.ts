import { beforeAll, describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { Code } from '../../src/core/status.js';
import { Arena } from '../../src/linalg/arena.js';
import { loadKernels } from '../../src/linalg/kernels.js';
import { SymmetricSolver } from '../../src/linalg/symmetric-solver.js';
import { Builder, factorAndSolve, gridKkt, randomKkt, relativeResidual, times } from './matrices.js';

beforeAll(loadKernels);

function lowerTriangle(rows) {
  const builder = new Builder(rows.length);
  rows.forEach((row, i) => row.forEach((value, j) => builder.add(i, j, value)));
  return builder;
}

test('a long factorisation can be abandoned between its slices, and the next one is whole', () => {
  const size = 1500;
  const random = createRandom(3);
  const builder = new Builder(size);
  for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) builder.add(i, j, i === j ? size : random() - 0.5);
  const { solver, matrix, rhs, x } = factorAndSolve(builder, size);
  const whole = x.slice();
  expect(solver.factorize(matrix.value, 0, () => true).negative).toBe(Infinity);
  let slices = 1;
  expect(solver.factorize(matrix.value, 0, () => slices++ < 0)).toEqual({ negative: 0, zero: 0 });
  solver.solveRefined(rhs, x);
  expect([slices > 1, x]).toEqual([true, whole]);
});

test('an irregular matrix, whose separators come from a coarse graph, is solved', () => {
  const size = 4000;
  const random = createRandom(6);
  const builder = new Builder(size);
  for (let i = 0; i < size; i++) {
    builder.add(i, i, 20);
    for (const j of new Set([0, 1, 2].map(() => Math.floor(i * random()))))
      if (j < i) builder.add(i, j, random() - 0.5);
  }
  const { inertia, matrix, x, rhs } = factorAndSolve(builder, size);
  expect(inertia).toEqual({ negative: 0, zero: 0 });
  expect(relativeResidual(matrix, x, rhs)).toBeLessThan(1e-12);
});

describe('small cases', () => {
  test('a matrix of size 0', () => {
    const { inertia, reported } = factorAndSolve(new Builder(0), 0);
    expect([inertia, reported]).toEqual([{ negative: 0, zero: 0 }, 0]);
  });

  test('a matrix that needs a 2×2 pivot, solved in place', () => {
    const { solver, inertia } = factorAndSolve(lowerTriangle([[0], [2, 0]]), 1);
    const x = Float64Array.of(6, 8);
    solver.solve(x, x);
    expect([inertia, ...x]).toEqual([{ negative: 1, zero: 0 }, 4, 3]);
  });

  test('an inconsistent singular system has a finite answer and a large residual', () => {
    const { solver, inertia } = factorAndSolve(lowerTriangle([[2], [0, 0]]), 2);
    const x = new Float64Array(2);
    expect(solver.solveRefined(Float64Array.of(4, 1), x)).toBeGreaterThan(0.1);
    expect([inertia, ...x]).toEqual([{ negative: 0, zero: 1 }, 2, 0]);
  });

  test.each([1e-8, 1e-20])('repeated constraints with a diagonal of −%s are not singular', (shift) => {
    const { inertia, residual } = factorAndSolve(lowerTriangle([[1], [100, -shift], [100, 0, -shift]]), 1);
    expect(inertia).toEqual({ negative: 2, zero: 0 });
    expect(residual).toBeLessThan(1e-10);
  });

  test.each([NaN, Infinity])('an entry of %s makes the matrix singular, and does no lasting harm', (bad) => {
    const { solver, matrix, rhs, x } = factorAndSolve(lowerTriangle([[1], [2, 1]]), 2);
    expect(solver.factorize(Float64Array.of(1, bad, 1)).zero).toBe(2);
    expect([solver.solveRefined(rhs, x), ...x]).toEqual([Infinity, 0, 0]);
    solver.factorize(matrix.value);
    expect(solver.solveRefined(Float64Array.of(NaN, 1), x)).toBe(Infinity);
    expect(solver.solveRefined(rhs, x)).toBeLessThan(1e-14);
  });

  test('a pattern without its diagonal is refused', () => {
    const pattern = { start: Int32Array.of(0, 1, 2), column: Int32Array.of(0, 0) };
    expect(() => new SymmetricSolver(pattern, 2)).toThrow(/Row 1/);
  });
});

describe('large fronts', () => {
  test('a partner from behind hundreds of delayed columns is exchanged within the workspace', () => {
    const random = createRandom(5);
    const n = 240;
    const builder = new Builder(2 * n);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) builder.add(i, j, i === j ? 1 : 1e-3 * random());
      builder.add(n + i, i, 2 + random());
      builder.add(n + i, (i + 7) % n, random());
      builder.add(n + i, n + i, -1);
    }
    const { solver, matrix, rhs, x } = factorAndSolve(builder, n);
    // As the rows lose their diagonal, the delays fill the room that the workspace took when it last grew.
    for (let i = 0; i < n; i++) {
      matrix.value[matrix.start[n + i + 1] - 1] = 0;
      if (i % 8 !== 7) continue;
      expect(solver.factorize(matrix.value)).toEqual({ negative: n, zero: 0 });
      solver.solve(rhs, x);
      expect(relativeResidual(matrix, x, rhs)).toBeLessThan(1e-10);
    }
  });

  test('a dense matrix with an empty diagonal takes 2×2 pivots across blocks', () => {
    const random = createRandom(3);
    const half = 151;
    const builder = new Builder(2 * half);
    for (let i = 0; i < half; i++) for (let j = 0; j < half; j++) builder.add(half + i, j, random() - 0.5);
    const { inertia, residual } = factorAndSolve(builder, half);
    expect(inertia).toEqual({ negative: half, zero: 0 });
    expect(residual).toBeLessThan(1e-9);
  });

  test('a dense Hessian with short constraints, whose updates are mostly zero', () => {
    const random = createRandom(4);
    const builder = new Builder(320);
    for (let i = 0; i < 240; i++) {
      for (let j = 0; j <= i; j++) builder.add(i, j, i === j ? 20 : random() - 0.5);
      builder.add(240 + Math.floor(i / 3), i, 0.5 + random());
    }
    const { solver, matrix, inertia, rhs, x } = factorAndSolve(builder, 240);
    solver.solve(rhs, x);
    expect(inertia).toEqual({ negative: 80, zero: 0 });
    expect(relativeResidual(matrix, x, rhs)).toBeLessThan(1e-12);
  });

  test('a three-dimensional grid is dissected, and accurate without refinement', () => {
    const n = 16 ** 3;
    const { solver, matrix, inertia, rhs, x } = factorAndSolve(gridKkt(16, 3), n);
    solver.solve(rhs, x);
    expect(inertia).toEqual({ negative: n, zero: 0 });
    expect(relativeResidual(matrix, x, rhs)).toBeLessThan(1e-12);
    expect(solver.factorEntries).toBeLessThan(230 * n);
  });

  test('a dense row and column cause no fill', () => {
    const n = 3000;
    const builder = new Builder(n + 1);
    for (let i = 0; i < n; i++) {
      builder.add(i, i, 2);
      builder.add(i, 0, 1e-3);
      builder.add(n, i, 1);
    }
    const { solver, inertia, residual } = factorAndSolve(builder, n);
    expect(inertia).toEqual({ negative: 1, zero: 0 });
    expect(residual).toBeLessThan(1e-10);
    expect(solver.factorEntries).toBeLessThan(6 * n);
  });
});

describe.each(['alone', 'in a chain'])('many variables %s in one long constraint', (shape) => {
  const n = 4000;

  /** In the chain, a variable is also tied to the next by an entry of the Hessian that happens to be 0. */
  function longConstraint(diagonal) {
    const builder = new Builder(n + 1);
    for (let i = 0; i < n; i++) {
      builder.add(i, i, diagonal(i));
      builder.add(n, i, 1 + (i % 7));
      if (i > 0 && shape !== 'alone') builder.add(i, i - 1, 0);
    }
    return factorAndSolve(builder, n);
  }

  test('with tiny curvature stay sparse and nonsingular', () => {
    const { solver, inertia, residual } = longConstraint((i) => (i === n - 5 ? 0 : 1e-11));
    expect(inertia).toEqual({ negative: 1, zero: 0 });
    expect(residual).toBeLessThan(1e-8);
    expect(solver.factorEntries).toBeLessThan(150 * n);
  });

  test('with no curvature stay sparse and are singular', () => {
    const { solver, inertia } = longConstraint(() => 0);
    expect(inertia.zero).toBeGreaterThanOrEqual(n - 1);
    expect(solver.factorEntries).toBeLessThan(150 * n);
  });
});

describe('reuse', () => {
  test('an order chosen while the constraints were masked is replaced', () => {
    const builder = gridKkt(10, 3);
    for (let i = 0; i < 1000; i++) builder.add(i, i, -builder.get(i, i));
    const matrix = builder.sparse();
    const masked = matrix.value.map(() => 0);
    for (let i = 0; i < 2000; i++) masked[matrix.start[i + 1] - 1] = i < 1000 ? 1 : -1;
    const solver = new SymmetricSolver(matrix, 1000);
    solver.factorize(masked);
    for (let k = 0; k < 5; k++) expect(solver.factorize(matrix.value)).toEqual({ negative: 1000, zero: 0 });
    expect(solver.factorEntries).toBe(factorAndSolve(builder, 1000).solver.factorEntries);
  });

  test('values unlike those of the analysis delay pivots and stay accurate', () => {
    const builder = gridKkt(30, 2);
    const { solver, matrix, rhs, x } = factorAndSolve(builder, 900);
    const planned = solver.factorEntries;
    for (let i = 0; i < 900; i++) {
      builder.add(i, i, -builder.get(i, i));
      builder.add(900 + i, i, -4 + 1e-10);
    }
    matrix.value = builder.sparse().value;
    const expected = Float64Array.from(rhs, (_, i) => Math.sin(i));
    rhs.set(times(matrix, expected));
    solver.factorize(matrix.value);
    solver.solveRefined(rhs, x);
    expect(solver.factorEntries).toBeGreaterThan(planned);
    expect(relativeResidual(matrix, x, rhs)).toBeLessThan(1e-9);
  });

  test('tightening makes an unrefined solve more accurate, up to a limit', () => {
    // Each small diagonal entry is alone in its front, so it is a poor pivot or a delayed one.
    const builder = new Builder(130);
    for (let i = 0; i < 30; i++) for (let j = 0; j <= i; j++) builder.add(100 + i, 100 + j, Math.sin(i * j + 1));
    for (let i = 0; i < 100; i++) {
      builder.add(i, i, i < 10 ? 3e-7 : 1);
      for (const offset of [0, 7]) builder.add(i, 100 + ((i + offset) % 30), 1 + 0.3 * Math.cos(i + offset));
    }
    const { solver, matrix, rhs, x } = factorAndSolve(builder, 130);
    const residual = () => (solver.factorize(matrix.value), solver.solve(rhs, x), relativeResidual(matrix, x, rhs));
    const loose = residual();
    expect([1, 2, 3, 4].map(() => solver.tighten())).toEqual([true, true, true, false]);
    expect(residual()).toBeLessThan(loose / 100);
  });

  test('strict pivoting is given up once its delays outweigh the factorisation', () => {
    const builder = gridKkt(30, 2);
    const { solver, matrix } = factorAndSolve(builder, 900);
    const tightenFully = () => [1, 2, 3, 4].filter(() => solver.tighten()).length;
    expect(tightenFully()).toBe(3);
    solver.loosen();
    expect(tightenFully()).toBe(0);
    for (let i = 0; i < 900; i++) builder.add(900 + i, i, -4 + 1e-3);
    for (let i = 0; i < 900; i++) builder.add(i, i, -builder.get(i, i));
    matrix.value = builder.sparse().value;
    solver.factorize(matrix.value);
    solver.loosen();
    expect(tightenFully()).toBe(1);
  });

  test('too many negative pivots stop the factorisation early', () => {
    const { solver, matrix } = factorAndSolve(gridKkt(20, 2), 400);
    const { negative } = solver.factorize(matrix.value, 10);
    expect(negative).toBeGreaterThan(10);
    expect(negative).toBeLessThan(100);
    expect(solver.factorize(matrix.value, 400)).toEqual({ negative: 400, zero: 0 });
  });

  test('many interleaved solvers keep their factors, bit for bit', () => {
    const make = (_, k) => factorAndSolve(randomKkt(createRandom(k + 1), 3 + 9 * k, 5 * k, 'indefinite'), 3 + 9 * k);
    for (const { solver, matrix, inertia, rhs, x } of Array.from({ length: 30 }, make)) {
      const again = new Float64Array(x.length);
      solver.solveRefined(rhs, again);
      expect(again).toEqual(x);
      expect(solver.factorize(matrix.value)).toEqual(inertia);
      solver.solveRefined(rhs, again);
      expect(again).toEqual(x);
    }
  });
});

test('more than WebAssembly can address is an error with a status', () => {
  const allocate = () => new Arena(1000, 2 ** 30, 1000);
  expect(allocate).toThrow(expect.objectContaining({ name: 'KarushError', code: Code.OutOfMemory }));
});
