// The order of convergence of collocation: the error in y(2) for y' = -2 t y², y(0) = 1, whose solution is 1 / (1 + t²).
import { expr, Model } from 'karush';

const INTERVALS = [4, 8, 16, 32];

async function errorOf(degree, intervals) {
  const model = new Model();
  const rates = ({ y }, t) => ({ y: expr`-2 * ${t} * ${y}^2` });
  const states = { y: { initial: 1 } };
  const system = model.addDynamics('system', { duration: 2, intervals, degree, tolerance: Infinity, states, rates });
  const result = await model.solve({ outlev: 'none', feastol: 1e-14 });
  return Math.abs(result.value(system.final.y) - 1 / 5);
}

const rows = {};
for (const degree of [1, 2, 3]) {
  const errors = [];
  for (const intervals of INTERVALS) errors.push(await errorOf(degree, intervals));
  const cells = errors.map((error, k) => [`${INTERVALS[k]} intervals`, error.toExponential(1)]);
  rows[`degree ${degree}`] = {
    ...Object.fromEntries(cells),
    order: Math.log2(errors.at(-2) / errors.at(-1)).toFixed(1),
  };
}
console.table(rows);
