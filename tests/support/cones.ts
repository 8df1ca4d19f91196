import { createRandom } from '../../src/core/random.js';
import { add, dot, eq, exp, ge, hypot, le, Model, mul, norm, pow, sub, sum, sumSquares } from '../../src/index.js';

const range = (count) => Array.from({ length: count }, (_, k) => k);
const inner = (a, b) => a.reduce((total, value, k) => total + value * b[k], 0);

/**
 * A convex model whose optimum is planted by its KKT conditions. Each cone is at its tip, on its surface or slack, and is written
 * in one of the ways that users write them. `kind` is linear, quadratic or nonlinear; `spread` is the decades of its units.
 */
export function plantedCones(seed, kind, { spread = 0, integers = 0 } = {}) {
  const random = createRandom(seed + 1);
  const signed = () => 2 * random() - 1;
  const pick = (list) => list[Math.floor(random() * list.length)];
  const n = 3 + Math.floor(random() * 10);
  const best = range(n).map((j) => (j < integers ? Math.round(3 * signed()) : 3 * signed()));
  const units = range(n).map((j) => (j < integers ? 1 : 10 ** (spread * signed())));
  const model = new Model();
  const own = best.map((_, j) => {
    const box = (integers > 0 || random() < 0.3) && { lower: -5 * units[j], upper: 6 * units[j] };
    return model.addVariable(`x${j}`, { ...box, type: j < integers ? 'integer' : 'continuous' });
  });
  const x = own.map((variable, j) => (units[j] === 1 ? variable : mul(1 / units[j], variable)));
  const cost = best.map(() => 0);
  const terms = [];
  /** An affine expression with this value at the optimum, where the multiplier y pushes it up. */
  function affine(value, y) {
    const a = best.map(() => (random() < 0.6 ? signed() : 0));
    a[Math.floor(random() * n)] = 1;
    a.forEach((entry, j) => (cost[j] += y * entry));
    return add(dot(a, x), value - inner(a, best));
  }

  let constant = 0;
  for (const c of range(2 + Math.floor(random() * n))) {
    const state = c === 0 ? 'surface' : pick(['tip', 'surface', 'surface', 'slack']);
    const form = pick(['norm', 'norm', 'cost', 'squares', 'product']);
    const size = 1 + Math.floor(random() * (state === 'tip' ? 2 : 5));
    const direction = range(size).map(signed);
    const length = Math.hypot(...direction);
    const u = direction.map((entry) => (state === 'tip' ? 0 : entry));
    const t = state === 'tip' ? 0 : state === 'surface' ? length : length + 1;
    const price = state === 'slack' && form !== 'cost' ? 0 : 0.5 + random();
    const y = direction.map((entry) => (-price * (state === 'tip' ? 0.5 : 1) * entry) / length);
    const tail = u.map((value, k) => affine(value, y[k]));
    const lengthOf = () => (size === 2 ? hypot(tail[0], tail[1]) : norm(tail));
    if (form === 'cost') {
      terms.push(mul(price, lengthOf()));
      constant += price * Math.hypot(...u);
    } else if (form === 'norm') model.subjectTo(le(lengthOf(), affine(t, price)));
    else {
      // The signs of t, u and v must show in their bounds.
      const ends = form === 'squares' ? [[t, price]] : [2 * t, t / 2].map((end, k) => [end, k ? price : price / 4]);
      const heads = ends.map(([value, share], k) => {
        const head = model.addVariable(`t${c}_${k}`, { lower: 0, upper: integers > 0 ? 100 : Infinity });
        model.subjectTo(eq(head, affine(value, share)));
        return head;
      });
      const right = form === 'squares' ? pow(heads[0], 2) : mul(heads[0], heads[1]);
      model.subjectTo(le(sub(sumSquares(tail), right), 0));
    }
  }
  if (random() < 0.5) model.subjectTo(eq(affine(0, signed()), 0));
  model.subjectTo(ge(affine(0, random()), 0));
  if (kind === 'nonlinear') {
    const price = random();
    model.subjectTo(le(sum([exp(affine(0, -price)), pow(affine(1, -4 * price), 4)]), 2));
  }
  if (kind !== 'linear') terms.push(sumSquares(x.map((each, j) => sub(each, best[j]))));
  model.minimize(sum([dot(cost, x), ...terms]));
  return { model, x, best, objective: inner(cost, best) + constant };
}
