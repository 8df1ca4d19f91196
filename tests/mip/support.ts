import { expect } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { createRandom } from '../../src/core/random.js';
import { runSync } from '../../src/core/task.js';
import { NO_NODE } from '../../src/graph/algebraic-model.js';
import { resolveSettings } from '../../src/options/settings.js';
import { monitorFor, prepare, startOf } from '../../src/solve/session.js';
import { violationAt } from '../support/kkt.js';
import { dot, expr, modelOf, sum } from '../support/models.js';

/** `callbacks` hides the expression graph; `wrap` may change the Problem, and `monitor` the limits. */
export async function search(model, options = {}, { callbacks = false, wrap = (p) => p, monitor = {} } = {}) {
  const settings = resolveSettings(options);
  const session = await prepare({ problem: wrap(compile(model)), model: callbacks ? undefined : model }, settings);
  const events = [];
  const result = runSync(
    session.solve(startOf(model), monitorFor(settings, { emit: (e) => events.push(e), ...monitor })),
  );
  const nodeEvents = events.filter((event) => event.type === 'node');
  return {
    ...result,
    ...result.counts,
    nodeEvents,
    finders: nodeEvents.flatMap((event) => event.foundBy ?? []),
    notes: events.flatMap((event) => event.text ?? []).join('\n'),
  };
}

/** With so many empty rows that HiGHS takes it whole, if it is linear, however few variables it has. */
export function padded(model) {
  const longer = (array, value) => array.constructor.of(...array, ...Array(15).fill(value));
  const { rowLower, rowUpper, rowNode, rowLinear } = model;
  return {
    ...model,
    ...{ rowLower: longer(rowLower, -1), rowUpper: longer(rowUpper, 1), rowNode: longer(rowNode, NO_NODE) },
    rowLinear: { ...rowLinear, start: longer(rowLinear.start, rowLinear.column.length) },
  };
}

export function expectSolution(model, { x, feasible }) {
  expect(feasible).toBe(true);
  expect(x.filter((value, j) => model.integer[j] && !Number.isInteger(value))).toHaveLength(0);
  expect(violationAt(model, x)).toBeLessThan(1e-5);
}

/** The model's objective is `unit` times the one given. */
export function expectOptimum(model, result, given, unit = 1) {
  const objective = unit * given;
  const tolerance = 1e-5 * Math.max(unit, Math.abs(objective));
  expect(result.status).toBe('optimal');
  expectSolution(model, result);
  expect(Math.abs(result.objective - objective)).toBeLessThan(tolerance);
  // No bound reported on the way may pass the optimum.
  const bounds = [...result.nodeEvents, result.search].map(
    ({ bound }) => (model.maximize ? -1 : 1) * (bound - objective),
  );
  if (result.search.convex) expect(Math.max(...bounds)).toBeLessThan(tolerance);
}

export const range = (count) => Array.from({ length: count }, (_, k) => k);
export const inner = (a, b) => a.reduce((total, value, k) => total + value * b[k], 0);

export function wholeNumbers(seed) {
  const random = createRandom(seed);
  return (least, most) => least + Math.floor(random() * (most - least + 1));
}

/** Every vector with entry k from choices[k]. */
export function combinations(choices) {
  return choices.reduce((heads, values) => heads.flatMap((head) => values.map((value) => [...head, value])), [[]]);
}

/**
 * A knapsack with two rows whose profit is spoilt by `bend` times a convex quadratic, with its optimum by enumeration.
 * At least three items must be taken, so that the start is no solution.
 */
export function knapsack({ bend = 1, size = 12, seed = 3, priority = undefined } = {}) {
  const draw = wholeNumbers(seed);
  const weights = range(2).map(() => range(size).map(() => draw(10, 40)));
  const profit = range(size).map((j) => weights[0][j] + weights[1][j] + draw(0, 200) / 20);
  const risk = range(size).map(() => draw(1, 9) / 10);
  const capacity = weights.map((row) => Math.floor(row.reduce((a, b) => a + b) * 0.45));
  const model = modelOf((m) => {
    const x = range(size).map((j) => m.addVariable(`x${j}`, { type: 'binary', priority: priority?.(j) }));
    m.maximize(bend ? expr`${dot(profit, x)} - ${bend} * ${dot(risk, x)}^2` : dot(profit, x));
    weights.forEach((row, i) => m.subjectTo`${dot(row, x)} <= ${capacity[i]}`);
    m.subjectTo`${sum(x)} >= 3`;
  });
  const objective = combinations(range(size).map(() => [0, 1]))
    .filter((x) => weights.every((row, i) => inner(row, x) <= capacity[i]) && inner(x, x) >= 3)
    .reduce((best, x) => Math.max(best, inner(profit, x) - bend * inner(risk, x) ** 2), -Infinity);
  return { model, objective };
}

/** Plants with a fixed cost and a quadratic one share a demand. Open plants run at equal marginal cost. */
export function plants({ size = 7, seed = 5, bigM = 10 } = {}) {
  const draw = wholeNumbers(seed);
  const fixedCost = range(size).map(() => draw(80, 160) / 10);
  const steepness = range(size).map(() => draw(10, 20) / 10);
  const model = modelOf((m) => {
    const open = m.addVariables('open', size, { type: 'binary' });
    const output = m.addVariables('output', size, { lower: 0 });
    m.minimize`${dot(fixedCost, open)} + ${sum(output.map((y, j) => expr`${steepness[j]} * ${y}^2`))}`;
    m.subjectTo`${sum(output)} = 10`;
    output.forEach((y, j) => m.subjectTo`${y} <= ${bigM} * ${open[j]}`);
  });
  const costOf = (open) =>
    inner(fixedCost, open) +
    100 /
      inner(
        open,
        steepness.map((s) => 1 / s),
      );
  return { model, objective: Math.min(...combinations(range(size).map(() => [0, 1])).map(costOf)) };
}
