// Traces the efficient frontier of a long-only portfolio, by re-solving for a rising target return.
import { Model, quadForm, sqrt } from 'karush';

const assets = ['bonds', 'property', 'equities', 'commodities'];
const returns = [0.03, 0.06, 0.09, 0.05];
const covariance = [
  [0.0016, 0.0006, 0.0004, -0.0003],
  [0.0006, 0.0144, 0.0108, 0.0024],
  [0.0004, 0.0108, 0.0324, 0.0054],
  [-0.0003, 0.0024, 0.0054, 0.0225],
];

const model = new Model();
const weights = model.addVariables('weight', assets.length, { lower: 0, upper: 0.7 });
const target = model.addParameter('target', 0.04);
const variance = quadForm(weights, covariance);
model.minimize(variance);
model.subjectTo`budget: sum(${weights}) = 1`;
const goal = model.subjectTo`goal: ${returns} @ ${weights} >= ${target}`;

const solver = await model.compile({ outlev: 'none' });
const percent = (share) => `${(100 * share).toFixed(1)}%`;
for (const level of [0.04, 0.05, 0.06, 0.07, 0.08]) {
  target.value = level;
  const result = solver.solve();
  const holdings = result.value(weights).map((weight, i) => `${assets[i]} ${percent(weight)}`);
  console.log(`return ${percent(level)}: ${result.status}, risk ${percent(result.value(sqrt(variance)))}`);
  console.log(`  ${holdings.join(', ')}; the variance rises by ${result.dual(goal).toFixed(2)} per unit of return`);
}
