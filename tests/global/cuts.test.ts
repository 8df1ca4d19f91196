import { expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { createRandom } from '../../src/core/random.js';
import { Lifted, valueOfSum } from '../../src/global/lifted.js';
import { TermPropagator } from '../../src/global/propagation.js';
import { Separation } from '../../src/global/separation.js';
import { copyOf } from '../../src/mip/box.js';
import { activity, withinBox } from '../../src/mip/rows.js';
import { isDefinedAt, randomModel } from './random-models.js';
import { pick } from './support.js';

const SEEDS = Number(process.env.SEEDS ?? 250);

/** As a share of the row's terms. */
function violation(row, x) {
  const terms = row.columns.reduce((sum, j, k) => sum + Math.abs(row.values[k] * x[j]), 1);
  return Math.max(activity(row, x) - row.upper, row.lower - activity(row, x)) / terms;
}

test.each([
  ['any operations', false],
  ['quadratics', true],
])(
  'in random boxes of models of %s, every bound and cut holds at the solutions',
  (_, isQuadratic) => {
    const faults = [];
    const checked = { envelopes: 0, joint: 0 };
    for (let seed = 0; seed < SEEDS; seed++) {
      const random = createRandom(seed);
      const model = randomModel(random, isQuadratic);
      const problem = compile(model);
      const rowValues = new Float64Array(problem.m);
      const between = (low, high) => low + pick(random, [0, 1, random(), random(), random()]) * (high - low);
      const pointIn = ({ lower, upper }) =>
        model.lower.map((_, j) => (model.integer[j] ? Math.round : Number)(between(lower[j], upper[j])));
      if (!isDefinedAt(model, pointIn(model))) continue;
      const lifted = new Lifted(model);
      const box = copyOf(lifted.box);
      const corners = [pointIn(model), pointIn(model)];
      const isOpen = model.lower.map(() => Number(random() < 0.1));
      model.lower.forEach((_, j) => (box.lower[j] = Math.min(corners[0][j], corners[1][j])));
      model.lower.forEach((_, j) => (box.upper[j] = Math.max(corners[0][j], corners[1][j])));
      const solutions = Array.from({ length: 30 }, () => {
        const x = pointIn(box);
        if (model.rowLower.at(-1)! > -Infinity) x[1] = model.rowLower.at(-1)! - x[0];
        return x;
      }).flatMap((x) => {
        const objective = problem.values(x, rowValues);
        const isInside = x[1] >= box.lower[1] && x[1] <= box.upper[1] && (!model.integer[1] || Number.isInteger(x[1]));
        const isMet = rowValues.every((value, i) => model.rowLower[i] <= value && value <= model.rowUpper[i]);
        if (!isInside || !isMet || !isDefinedAt(model, x)) return [];
        const point = lifted.lift(x);
        // The parity of a negative base's exponent is a column that only a row defines.
        if (lifted.stated.some((row) => violation(row, point) > 1e-9) && hasFreeColumn(lifted)) return [];
        const error = Math.abs(valueOfSum(lifted.objective, point) - objective);
        if (!(error < 1e-7 * (1 + Math.abs(objective)))) faults.push({ seed, objective, error });
        return [point];
      });
      if (solutions.length === 0) continue;
      if (isOpen[0] && !model.integer[0] && isQuadratic) box.upper[0] = Infinity;

      const rows = [...lifted.stated, ...lifted.sums, ...lifted.redundant];
      const isLeft = new TermPropagator(lifted, rows).runBelow(box, Infinity);
      const isOutside = (value, j) =>
        Math.max(box.lower[j] - value, value - box.upper[j]) > 1e-9 * (1 + Math.abs(value));
      if (!isLeft || solutions.some((point) => point.some(isOutside))) faults.push({ seed, lost: true });
      if (!isLeft) continue;
      const separation = new Separation(lifted, model, withinBox(rows, box), box);
      const units = box.lower.map(() => 1);
      for (let trial = 0; trial < 5; trial++) {
        const x = solutions[0].map((value, j) =>
          between(Math.max(box.lower[j], value - 10), Math.min(box.upper[j], value + 10)),
        );
        const found = {
          envelopes: separation.envelopesAt(x, box, units),
          joint: separation.families.flatMap((family) => separation.jointCutsAt(family, x, box, units)),
        };
        for (const [kind, cuts] of Object.entries(found)) {
          checked[kind] += cuts.length;
          for (const row of [...cuts.map((cut) => cut.row), ...separation.equations]) {
            if (solutions.some((point) => violation(row, point) > 1e-9)) faults.push({ seed, kind, row });
          }
        }
      }
    }
    expect(faults.slice(0, 12)).toEqual([]);
    expect(checked.envelopes).toBeGreaterThan(200);
    expect(checked.joint).toBeGreaterThan(3);
  },
  1e6,
);

function hasFreeColumn({ n, size, termOf, sumOf, box }: Lifted): boolean {
  for (let j = n; j < size; j++) if (!termOf[j] && !sumOf[j] && box.lower[j] < box.upper[j]) return true;
  return false;
}
