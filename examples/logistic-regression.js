// A logistic regression with a ridge penalty, fitted along a path of penalties and judged on rows that it never saw.
import { expr, Model } from 'karush';

// Made-up data: the label is the sign of a noisy linear score.
const truth = [2, -1, 0, 0.5];
const rows = Array.from({ length: 600 }, (_, i) => truth.map((_, j) => Math.sin(i * i * (j + 1) + j)));
const labels = rows.map((row, i) => Math.sign(expr`${row} @ ${truth} + 0.3 + ${Math.sin(i ** 3)}`));
const [X, y] = [rows.slice(0, 400), labels.slice(0, 400)];

const model = new Model();
const w = model.addVariables('w', truth.length);
const b = model.addVariable('b');
const penalty = model.addParameter('penalty', 1);
model.minimize`sum(softplus(-${y} * (${X} @ ${w} + ${b}))) + ${penalty} * sumSquares(${w})`;

const solver = await model.compile({ outlev: 'none' });
for (const level of [100, 10, 1]) {
  penalty.value = level;
  const result = solver.solve();
  const margins = result.value(expr`${labels.slice(400)} * (${rows.slice(400)} @ ${w} + ${b})`);
  const right = margins.filter((margin) => margin > 0).length;
  const weights = result.value(w).map((weight) => weight.toFixed(2));
  console.log(`penalty ${level}: ${result.status}, w = ${weights.join(' ')}, ${right} of ${margins.length} right`);
}
