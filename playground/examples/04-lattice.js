// The best whole point in an ellipse (integer)
import { Model } from 'karush';

const model = new Model();
const count = { type: 'integer', lower: 0 };
const x = model.addVariable('x', { ...count, upper: 12 });
const y = model.addVariable('y', { ...count, upper: 7 });

model.minimize`(${x} - 10.4)^2 + 2 * (${y} - 6.3)^2`;
model.subjectTo`ellipse:
  (${x} - 4)^2 / 17 + (${y} - 3)^2 / 7 <= 1`;

export default model;
