// Random models with rules, and their solutions by enumeration.
import * as k from '../../src/index.js';
import { combinations, inner, range, wholeNumbers } from '../mip/support.js';

const TOLERANCE = 1e-6;

/**
 * Four binary variables, an integer from 0 to 3 and a continuous one from -4 to 6, under three rules. `plans` has the best
 * objective of each assignment of the first five that has a solution, best first.
 */
export function ruledModel(seed, heldBy = 'bounds') {
  const draw = wholeNumbers(seed + 1);
  const pick = (choices) => choices[draw(0, choices.length - 1)];
  const model = new k.Model();
  const b = model.addVariables('b', 4, { type: 'binary' });
  const n = model.addVariable('n', { type: 'integer', lower: 0, upper: 3 });
  const y = model.addVariable('y', heldBy === 'bounds' ? { lower: -4, upper: 6 } : {});
  if (heldBy === 'rows') model.subjectTo`-8 <= 2 * ${y} <= 12`;
  if (heldBy === 'nothing') model.subjectTo`${b[0]} -> -4 <= ${y} <= 6`;
  if (heldBy === 'nothing') model.subjectTo`not ${b[0]} -> -4 <= ${y} <= 6`;
  const variables = [...b, n, y];
  /** For an assignment, the values of y at which some relation is on its limit. */
  const limits = [() => -4, () => 6];

  // `sense` is 1 where the model asks for the condition, and -1 where it asks for its opposite.
  function condition(depth, sense) {
    const kind =
      depth === 0 ? pick(['binary', 'whole', 'real']) : pick(['not', 'implies', 'any', 'all', 'least', 'most']);
    const below = (flip) => condition(draw(0, depth - 1), flip * sense);
    if (kind === 'binary') {
      const j = draw(0, 3);
      return [b[j], (x) => x[j] === 1];
    }
    if (kind === 'whole') {
      const [a, limit, width] = [range(5).map(() => draw(-2, 2)), draw(-4, 8) / 2, pick([0, 1, Infinity])];
      const holds = (x) => limit <= inner(a, x) && inner(a, x) <= limit + width;
      return [k.between(limit, k.dot(a, variables.slice(0, 5)), limit + width), holds];
    }
    if (kind === 'real') {
      const [a, limit] = [[...range(5).map(() => draw(-10, 10) / 10), pick([-0.7, 1, 2.3])], draw(-30, 60) / 10];
      limits.push((x) => (limit - inner(a.slice(0, 5), x)) / a[5]);
      const [relation, holds] = [k.le(k.dot(a, variables), limit), (x) => inner(a, x) <= limit + TOLERANCE];
      return sense > 0 ? [relation, holds] : [k.not(relation), (x) => !holds(x)];
    }
    if (kind === 'not') {
      const [part, holds] = below(-1);
      return [k.not(part), (x) => !holds(x)];
    }
    if (kind === 'implies') {
      const [premise, conclusion] = [below(-1), below(1)];
      return [k.implies(premise[0], conclusion[0]), (x) => !premise[1](x) || conclusion[1](x)];
    }
    const parts = range(draw(1, 4)).map(() => below(kind === 'most' ? -1 : 1));
    const [stated, count] = [parts.map(([part]) => part), draw(1, 2)];
    const holding = (x) => parts.filter(([, holds]) => holds(x)).length;
    return {
      any: [k.anyOf(stated), (x) => holding(x) > 0],
      all: [k.allOf(...stated), (x) => holding(x) === parts.length],
      least: [k.atLeast(count, stated), (x) => holding(x) >= count],
      most: [k.atMost(count, ...stated), (x) => holding(x) <= count],
    }[kind];
  }

  const rules = range(3).map(() => condition(draw(1, 3), 1));
  for (const [rule] of rules) model.subjectTo(rule);
  const costs = range(6).map(() => draw(-50, 50) / 10);
  model.minimize(k.dot(costs, variables));
  const holdsAt = (x) => Math.abs(x[5] - 1) <= 5 + TOLERANCE && rules.every(([, holds]) => holds(x));
  const plans = combinations([...b.map(() => [0, 1]), range(4)])
    .map((whole) => {
      const points = limits.map((limit) => [...whole, limit(whole)]).filter(holdsAt);
      return { whole, objective: Math.min(...points.map((x) => inner(costs, x))) };
    })
    .filter(({ objective }) => objective < Infinity)
    .sort((p, q) => p.objective - q.objective);
  return { model, plans, holdsAt };
}
