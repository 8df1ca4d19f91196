import { expect, test } from 'vitest';
import { DualSimplex } from '../../src/lp/dual-simplex.js';
import { loadSimplex } from '../../src/lp/simplex-kernel.js';
import { LpPoint, variableBounds } from '../../src/mip/cuts/lp-point.js';
import { chainCuts, gomoryCuts } from '../../src/mip/cuts/row-combinations.js';
import { activity, efficacy, packRows } from '../../src/mip/rows.js';
import { combinations, range, wholeNumbers } from './support.js';

/** Three binary variables, an integer, and three flows, of which the binaries switch two. */
function drawRows(draw) {
  const rows = range(3).map((i) => {
    const columns = range(7).filter((j) => (i === 0 ? j < 4 : draw(0, 2)));
    const upper = draw(2, 12) / (i === 0 ? 1 : 2);
    return {
      columns,
      values: columns.map(() => draw(-3, 6) || 1),
      lower: i === 2 && draw(0, 1) ? upper : -Infinity,
      upper,
    };
  });
  const capacity = { columns: [4, 0], values: [1, -draw(2, 9) / 2], lower: -Infinity, upper: 0 };
  return [...rows, capacity, { columns: [1, 5], values: [-draw(1, 3), 1], lower: -0.5, upper: Infinity }];
}

test('rounding cuts cut off the vertex, and no point with whole integers', async () => {
  await loadSimplex();
  const box = { lower: Float64Array.of(0, 0, 0, -1, 0, -1, -2), upper: Float64Array.of(1, 1, 1, 3, Infinity, 4, 2.5) };
  const integer = Uint8Array.of(1, 1, 1, 1, 0, 0, 0);
  const assignments = combinations([[0, 1], [0, 1], [0, 1], range(5).map((k) => k - 1)]);
  const made = { chains: 0, gomory: 0 };
  for (let seed = 1; seed <= 120; seed++) {
    const draw = wholeNumbers(seed);
    const rows = drawRows(draw);
    const program = { cost: box.lower.map(() => draw(-9, 4)), ...box, ...packRows(rows) };
    const [lp, check] = [new DualSimplex(program), new DualSimplex(program)];
    const all = [...rows];
    // The second round derives cuts from those of the first.
    for (let round = 0; round < 2 && lp.solve(1000) === 'optimal'; round++) {
      const x = lp.values();
      const point = new LpPoint([...all], x, box, integer, variableBounds(rows, [], box, integer));
      const found = {
        chains: chainCuts(point),
        gomory: gomoryCuts(point, { weightsOf: (j) => lp.tableauWeights(j) }, range(4)),
      };
      for (const kind in found) made[kind] += found[kind].length;
      for (const cut of Object.values(found).flat()) {
        expect(efficacy(cut, x)).toBeGreaterThan(0);
        check.setCost(box.lower.map((_, j) => -(cut.values[cut.columns.indexOf(j)] ?? 0)));
        const highest = assignments.map((values) => {
          check.setBounds(Float64Array.from(values), Float64Array.from(values));
          return check.solve(1000) === 'infeasible' ? -Infinity : activity(cut, check.values());
        });
        expect(Math.max(...highest)).toBeLessThan(cut.upper + 1e-8);
        lp.addRow(cut.columns, cut.values, cut.lower, cut.upper);
        all.push(cut);
      }
    }
  }
  expect(Math.min(...Object.values(made))).toBeGreaterThan(50);
});
