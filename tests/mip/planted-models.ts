// Untidy integer models whose optimum is found by enumeration, in whole numbers. Decimals, units and offsets come only
// when the model is written down.
import { createRandom } from '../../src/core/random.js';
import { dot, expr, ge, ifElse, le, modelOf, sum } from '../support/models.js';
import { combinations, inner, range } from './support.js';

const decimal = (value) => Number(value.toPrecision(14));

/** Costs of one integer's distance above its least value. The first three are convex. */
const SHAPES = {
  square: { of: (t) => (t - 1.3) ** 2, write: (t) => expr`(${t} - 1.3)^2` },
  kink: { of: (t) => Math.abs(t - 0.6), write: (t) => expr`abs(${t} - 0.6)` },
  pole: { of: (t) => 3 / t ** 2, write: (t) => expr`3 / ${t}^2` },
  cap: { of: (t) => -((t - 1.2) ** 2), write: (t) => expr`-(${t} - 1.2)^2` },
  idleBranch: {
    of: (t) => (t <= 1 ? 2 - t : Math.log(t - 1) + 1e6 * (t > 99)),
    write: (t) => ifElse(le(t, 1), expr`2 - ${t}`, expr`log(${t} - 1)`),
  },
};
const SHAPES_OF = { linear: [], convex: ['square', 'kink', 'pole'], nonconvex: Object.keys(SHAPES) };

/** A plant makes an amount, at a price and at a quadratic cost, between limits that the integers set. */
function drawPlant(draw, pick, steps, isCurved) {
  const switches = steps.flatMap((count, j) => (count === 1 ? [j] : []));
  const limits = range(draw(1, 2)).map(() => ({
    side: pick([1, 1, -1]),
    constant: draw(0, 4),
    weights: steps.map(() => pick([0, 0, 0, 1, -1, 2])),
    kind: pick(['always', 'bigM', 'bigM', 'indicator']),
    binary: pick(switches),
    when: draw(0, 1),
  }));
  return { price: draw(-6, 3), curvature: isCurved ? draw(0, 2) : 0, leastRun: pick([0, 0, 0, 2]), limits };
}

const CAPACITY = 12;

function bestAmount({ price, curvature, leastRun, limits }, t) {
  let [least, most] = [0, CAPACITY];
  for (const { side, constant, weights, kind, binary, when } of limits) {
    if (kind !== 'always' && t[binary] !== when) continue;
    if (side > 0) most = Math.min(most, constant + inner(weights, t));
    else least = Math.max(least, constant + inner(weights, t));
  }
  const free = curvature ? -price / (2 * curvature) : -price * CAPACITY;
  const amounts = [0, Math.min(most, Math.max(free, least, leastRun))].filter(
    (amount) => amount >= least && amount <= most && (amount === 0 || amount >= leastRun),
  );
  const costs = amounts.map((amount) => ({ amount, cost: price * amount + curvature * amount ** 2 }));
  return costs.reduce((a, b) => (b.cost < a.cost ? b : a), { amount: NaN, cost: Infinity });
}

/** `ranked` has the best solution of each assignment of the integers, best first. `best` is undefined if there is none. */
export function plantedModel(seed, kind) {
  const random = createRandom(seed);
  const draw = (least, most) => least + Math.floor(random() * (most - least + 1));
  const pick = (items) => items[draw(0, items.length - 1)];
  const steps = [1, 1, ...range(draw(1, 4)).map(() => pick([1, 2, 3, 5]))];
  const offsets = steps.map((count) => (count > 1 ? pick([0, 0, -2, 1000, 3e6]) : 0));
  const anchor = steps.map((count) => draw(0, count));
  const rows = range(draw(1, 3)).map(() => {
    const size = pick([1, 1, 1, 1000, 1e6]);
    const weights = steps.map((_, j) => (j > 0 && random() < 0.3 ? 0 : draw(-3, 9) * size + draw(-1, 1) || 1));
    const [below, above] = pick([
      [Infinity, 0],
      [Infinity, 1],
      [0, Infinity],
      [0, 0],
      [1, 2],
    ]);
    return { size, weights, least: inner(weights, anchor) - below, most: inner(weights, anchor) + above };
  });
  const prices = steps.map(() => draw(-7, 7));
  const terms = SHAPES_OF[kind].filter(() => random() < 0.5).map((name) => [SHAPES[name], draw(0, steps.length - 1)]);
  const plants = range(draw(0, 3)).map(() => drawPlant(draw, pick, steps, kind !== 'linear'));
  const exclusive = random() < 0.25 ? range(steps.length).filter((j) => offsets[j] === 0 && random() < 0.7) : [];

  const found = [];
  for (const t of combinations(steps.map((count) => range(count + 1)))) {
    if (rows.some(({ weights, least, most }) => inner(weights, t) < least || inner(weights, t) > most)) continue;
    if (exclusive.filter((j) => t[j] !== 0).length > 1) continue;
    const runs = plants.map((plant) => bestAmount(plant, t));
    const parts = [inner(prices, t), ...terms.map(([shape, j]) => shape.of(t[j])), ...runs.map(({ cost }) => cost)];
    const objective = parts.reduce((a, b) => a + b);
    if (objective < Infinity) found.push({ objective, t, amounts: runs.map(({ amount }) => amount) });
  }

  const unit = () => pick([1, 1, 0.1, 0.3, 0.07, 1e-7, 1e-4, 1e5, 1e8]);
  const units = plants.map(unit);
  const model = modelOf((m) => {
    const x = steps.map((count, j) =>
      m.addVariable(`x${j}`, { type: 'integer', lower: offsets[j], upper: offsets[j] + count }),
    );
    const t = x.map((each, j) => (offsets[j] ? expr`${each} - ${offsets[j]}` : each));
    const y = units.map((each, k) => m.addVariable(`y${k}`, { lower: 0, upper: decimal(CAPACITY * each) }));
    const amounts = y.map((each, k) => expr`${each} / ${units[k]}`);
    for (const { size, weights, least, most } of rows) {
      // A factor must leave the row its digits, and a step of 1 in it more than the tolerance.
      const factor =
        Math.abs(inner(weights.map(Math.abs), offsets)) > 1e11 ? 1 : Math.max(unit(), size > 1000 ? 0.01 : 0);
      const [lower, upper] = [least, most].map((side) => side + inner(weights, offsets));
      const scaled = (value) => (factor === 1 ? value : decimal(factor * value));
      m.subjectTo`${scaled(lower)} <= ${dot(weights.map(scaled), x)} <= ${scaled(upper)}`;
    }
    if (exclusive.length > 1)
      m.addSos1(
        'exclusive',
        exclusive.map((j) => x[j]),
      );
    plants.forEach(({ leastRun, limits }, k) => {
      if (leastRun) m.addSemicontinuous(y[k], { lower: decimal(leastRun * units[k]) });
      limits.forEach(({ side, constant, weights, kind: how, binary, when }, i) => {
        const factor = unit();
        const slack = how === 'bigM' ? side * pick([100, 1e4, 1e6, 1e9]) : 0;
        const isOff = when ? expr`1 - ${x[binary]}` : x[binary];
        const limit = expr`${factor} * (${constant} + ${dot(weights, t)} + ${slack} * ${isOff})`;
        const relation = (side > 0 ? le : ge)(expr`${factor} * ${amounts[k]}`, limit);
        if (how === 'indicator') m.addIndicator(`limit${k}_${i}`, x[binary], when, relation);
        else m.subjectTo(relation);
      });
    });
    const running = plants.map(({ price, curvature }, k) =>
      curvature ? expr`${price} * ${amounts[k]} + ${curvature} * ${amounts[k]}^2` : expr`${price} * ${amounts[k]}`,
    );
    m.minimize(sum([dot(prices, t), ...terms.map(([shape, j]) => shape.write(t[j])), ...running]));
  });
  const ranked = found
    .sort((a, b) => a.objective - b.objective)
    .map(({ objective, t, amounts }) => ({
      objective,
      x: Float64Array.of(...t.map((step, j) => step + offsets[j]), ...amounts.map((a, k) => decimal(a * units[k]))),
    }));
  return { model, ranked, best: ranked.at(0), hasPole: terms.some(([shape]) => shape === SHAPES.pole) };
}
