import { beforeAll, expect, test } from 'vitest';
import { createMonitor } from '../../src/core/monitor.js';
import { DualSimplex } from '../../src/lp/dual-simplex.js';
import { loadHighs } from '../../src/lp/highs.js';
import { loadSimplex } from '../../src/lp/simplex-kernel.js';
import { BasisStatus, Simplex } from '../../src/lp/simplex.js';
import { activity, packRows } from '../../src/mip/rows.js';
import { Inequality } from '../../src/safe/inequality.js';
import { inner, range, wholeNumbers } from '../mip/support.js';

beforeAll(() => Promise.all([loadHighs(), loadSimplex()]));

/** Small whole data, so that ties and dependent rows are common. Most rows hold at `anchor`; every kind of bound occurs. */
function drawProgram(seed, size) {
  const draw = wholeNumbers(seed);
  const anchor = range(draw(2, size)).map(() => draw(-3, 3));
  const around = (value, open) => [
    draw(0, open) ? value - draw(0, 3) : -Infinity,
    draw(0, open) ? value + draw(0, 3) : Infinity,
  ];
  const drawRow = () => {
    const columns = [...new Set(range(draw(1, 5)).map(() => draw(0, anchor.length - 1)))];
    const values = columns.map(() => draw(-4, 4) || 1);
    const [lower, upper] = around(activity({ columns, values }, anchor) + (draw(0, 3 * size) ? 0 : 7), 2);
    return { columns, values, lower, upper };
  };
  const bounds = anchor.map((value) => around(value, 5));
  const drawCost = () => Float64Array.from(anchor, () => draw(0, 2) && draw(-5, 5));
  const [lower, upper] = [0, 1].map((side) => Float64Array.from(bounds, (pair) => pair[side]));
  const rows = range(draw(1, 2 * size)).map(drawRow);
  return { draw, drawRow, drawCost, anchor, around, data: { cost: drawCost(), offset: 2, lower, upper, rows } };
}

const programOf = (data) => ({ ...data, ...packRows(data.rows) });

function byHighs(data) {
  const lp = new Simplex(programOf(data));
  try {
    return { status: lp.solve(createMonitor()), objective: lp.objective };
  } finally {
    lp.dispose();
  }
}

/** What the multipliers prove, with the offset of `programOf`. */
function provedBound(lp, { cost, rows, lower, upper }, offset = 2) {
  const lagrangian = new Inequality(cost.length);
  cost.forEach((c, j) => lagrangian.add(j, c));
  lp.multipliers().forEach((multiplier, i) => multiplier && lagrangian.addRow(rows[i], multiplier));
  return offset + lagrangian.leastExcess({ lower, upper }, lp.values());
}

/** Solves, compares with HiGHS, and checks the optimality conditions of the point. */
function expectAgreement(lp, data) {
  const expected = byHighs(data);
  const status = lp.solve(10_000);
  expect(status).toBe(expected.status);
  if (status !== 'optimal') return status;
  const x = lp.values();
  const objectives = [lp.objective, provedBound(lp, data), inner(data.cost, x) + 2];
  const misses = data.rows.flatMap((row) => [row.lower - activity(row, x), activity(row, x) - row.upper]);
  expect(Math.max(...objectives.map((v) => Math.abs(v - expected.objective)), ...misses)).toBeLessThan(1e-6);
  return status;
}

test('agrees with HiGHS through changes of bounds, rows, costs and bases', () => {
  const seen = { optimal: 0, infeasible: 0, unbounded: 0 };
  for (let seed = 1; seed <= 80; seed++) {
    const { draw, drawRow, drawCost, anchor, around, data } = drawProgram(seed, seed % 8 ? 12 : 120);
    const lp = new DualSimplex(programOf(data));
    const changes = [
      () => {
        const j = draw(0, anchor.length - 1);
        [data.lower[j], data.upper[j]] = around(anchor[j] + draw(-1, 1), 5);
        lp.setBounds(data.lower, data.upper);
      },
      () => {
        const row = drawRow();
        data.rows.push(row);
        lp.addRow(row.columns, row.values, row.lower, row.upper);
      },
      () => {
        const dropped = range(data.rows.length).filter((i) => i > 0 && draw(0, 5) === 0);
        data.rows = data.rows.filter((_, i) => !dropped.includes(i));
        lp.dropRows(dropped);
      },
      () => lp.setCost((data.cost = drawCost()), data.offset),
      () => lp.setStatuses(Uint8Array.from(lp.statuses(), () => draw(0, 2))),
    ];
    for (let step = 0; step < 10; step++) {
      seen[expectAgreement(lp, data)]++;
      changes[draw(0, changes.length - 1)]();
    }
  }
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(40);
});

/** Programs that have an optimum and take several iterations to reach it. */
function solvable(count) {
  return range(20 * count)
    .map((seed) => drawProgram(seed + 1, 40).data)
    .map((data) => ({ data, lp: new DualSimplex(programOf(data)) }))
    .filter(({ lp }) => lp.solve(10_000) === 'optimal' && lp.iterations > 5)
    .slice(0, count);
}

test('the units of rows, columns and costs do not change the optimum', () => {
  for (const [seed, { data, lp }] of solvable(10).entries()) {
    const draw = wholeNumbers(seed + 1);
    const units = data.cost.map(() => 10 ** draw(-3, 3));
    const rows = data.rows.map(({ columns, values, lower, upper }) => {
      const factor = 10 ** draw(-5, 5);
      return {
        columns,
        values: values.map((a, k) => factor * a * units[columns[k]]),
        lower: factor * lower,
        upper: factor * upper,
      };
    });
    const [lower, upper] = [data.lower, data.upper].map((bounds) => bounds.map((bound, j) => bound / units[j]));
    const restated = new DualSimplex(
      programOf({ cost: data.cost.map((c, j) => 1e-9 * c * units[j]), lower, upper, rows }),
    );
    expect([restated.solve(10_000), 1e9 * restated.objective + 2]).toEqual([
      'optimal',
      expect.closeTo(lp.objective, 5),
    ]);
  }
});

test('a solve in slices never reports a bound above the optimum, and a cutoff ends it only below that', () => {
  for (const { data, lp } of solvable(10)) {
    const sliced = new DualSimplex(programOf(data));
    let slices = 0;
    for (; sliced.solve(2) === 'limit' && slices < 500; slices++)
      expect(provedBound(sliced, data)).toBeLessThan(lp.objective + 1e-7);
    expect(slices).toBeGreaterThan(1);
    expect(sliced.objective).toBeCloseTo(lp.objective, 6);
    const endings = [-0.01, 0.01].map((margin) =>
      new DualSimplex(programOf(data)).solve(10_000, lp.objective + margin),
    );
    expect(endings).toEqual(['cutoff', 'optimal']);
  }
});

test('a restored basis, and stored statuses, are optimal again without an iteration', () => {
  for (const { data, lp } of solvable(10)) {
    const { objective } = lp;
    const stored = Uint8Array.from(lp.statuses());
    const moved = lp.values().map((value) => value + 1);
    lp.save();
    for (const goBack of [() => lp.restore(), () => lp.restore(), () => lp.setStatuses(stored)]) {
      lp.setBounds(moved.subarray(0, 2), moved.subarray(0, 2));
      lp.solve(10_000);
      lp.setBounds(data.lower, data.upper);
      goBack();
      expect([lp.solve(10_000), lp.iterations, lp.objective]).toEqual(['optimal', 0, expect.closeTo(objective, 7)]);
    }
  }
});

test('tableau weights add the rows up to 1 in their column and 0 in the other basic ones', () => {
  for (const { data, lp } of solvable(5)) {
    const basic = range(lp.columnCount).filter((j) => lp.statuses()[j] === BasisStatus.Basic);
    for (const column of range(lp.columnCount)) {
      const { rows, weights } = lp.tableauWeights(column) ?? {};
      expect(weights !== undefined).toBe(basic.includes(column));
      if (!weights) continue;
      const sum = new Float64Array(lp.columnCount);
      rows.forEach((i, place) =>
        data.rows[i].columns.forEach((j, k) => (sum[j] += weights[place] * data.rows[i].values[k])),
      );
      expect(Math.max(...basic.map((j) => Math.abs(sum[j] - Number(j === column))))).toBeLessThan(1e-9);
    }
  }
});

test('a reduced cost far below the tolerance counts over a long way', () => {
  // Raising y lets x fall by 3e-8 a unit, and y has no bound of its own.
  const rows = [
    { columns: [0, 1, 2], values: [1, 1, -1], lower: 1, upper: Infinity },
    { columns: [1, 2], values: [1 - 3e-8, -1], lower: -Infinity, upper: 0 },
    { columns: [1], values: [1], lower: -Infinity, upper: 1e6 },
  ];
  const bounds = { lower: Float64Array.of(0, -1e6, -Infinity), upper: new Float64Array(3).fill(Infinity) };
  const data = { cost: Float64Array.of(1, 0, 0), ...bounds, rows };
  const lp = new DualSimplex(programOf(data));
  expect([lp.solve(100), provedBound(lp, data, 0)]).toEqual(['optimal', expect.closeTo(0.97, 6)]);
});
