// Strictly convex models whose one optimum is planted, and moves from step to step while constraints come and go.
import { createRandom } from '../../src/core/random.js';
import { expr, Model, sum } from '../../src/index.js';

/** `decades` spreads the units of the variables, the rows and the objective. */
export function movingModel(seed, { n = 6, m = 4, curved = false, decades = 0 } = {}) {
  const random = createRandom(seed);
  const draws = (count, draw = () => 2 * random() - 1) => Array.from({ length: count }, draw);
  const unit = () => 10 ** Math.round(decades * (2 * random() - 1));
  const [units, rowUnits, objectiveUnit] = [draws(n, unit), draws(m, unit), unit()];
  const [factor, rows] = [draws(n, () => draws(n)), draws(m, () => draws(n))];
  const dot = (a, b) => a.reduce((total, value, j) => total + value * b[j], 0);
  // Row 0 is an equation, and the odd ones may be curved.
  const bend = (i) => (curved && i % 2 === 1 ? 0.1 : 0);

  const model = new Model();
  const x = model.addVariables('x', n);
  const cost = model.addParameters('cost', Array(n).fill(0));
  const v = x.map((variable, j) => expr`${variable} / ${units[j]}`);
  const linear = (weights) => sum(n, (j) => expr`${weights[j]} * ${v[j]}`);
  const own = sum(n, (j) => (curved ? expr`${v[j]}^2 + exp(${v[j]})` : expr`${v[j]}^2`));
  model.minimize`${objectiveUnit} * (${own} + ${sum(n, (k) => expr`${linear(factor[k])}^2`)} + ${linear(cost)})`;
  const limits = rows.map((row, i) => {
    const body = bend(i) ? expr`${linear(row)} + ${bend(i)} * ${v[i]}^2` : linear(row);
    return model.subjectTo`${rowUnits[i]} * (${body}) <= 0`;
  });

  const point = draws(n);
  // A constraint binds, at that price, while its state is positive. Otherwise that is its slack.
  const states = draws(m + 2);
  /** Moves the optimum by about `pace`, and returns it in the variables' units. */
  function move(pace) {
    for (const values of [point, states])
      values.forEach((value, k) => (values[k] = Math.max(-1, Math.min(1, value + pace * (2 * random() - 1)))));
    const [price, slack] = [1, -1].map((sign) => states.map((state) => Math.max(0, sign * state)));
    const gradient = point.map((at) => 2 * at + (curved ? Math.exp(at) : 0));
    for (const row of factor) row.forEach((entry, j) => (gradient[j] += 2 * dot(row, point) * entry));
    rows.forEach((row, i) => {
      const multiplier = i === 0 ? states[0] : price[i];
      row.forEach((entry, j) => (gradient[j] += multiplier * (entry + (j === i ? 2 * bend(i) * point[i] : 0))));
      const value = dot(row, point) + bend(i) * point[i] ** 2;
      limits[i].lower = -Infinity;
      limits[i].upper = rowUnits[i] * (value + (i === 0 ? 0 : slack[i]));
      if (i === 0) limits[i].lower = limits[i].upper;
    });
    x[0].lower = units[0] * (point[0] - slack[m]);
    x[1].upper = units[1] * (point[1] + slack[m + 1]);
    gradient[0] -= price[m];
    gradient[1] += price[m + 1];
    cost.forEach((parameter, j) => (parameter.value = -gradient[j]));
    return [...point];
  }
  move(0);
  return { model, move, inUnits: (result) => Array.from(result.x, (value, j) => value / units[j]) };
}
