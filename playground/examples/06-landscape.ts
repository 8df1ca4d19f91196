// The lowest of many valleys (global)
import { Model } from 'karush';

const model = new Model();
const range = { lower: -3, upper: 3, start: 2.5 };
const x = model.addVariable('x', range);
const y = model.addVariable('y', range);

model.minimize`sin(3 * ${x}) * cos(2 * ${y})
  + (${x}^2 + ${y}^2 + ${x} * ${y} + ${y}) / 8`;

// A local solve ends in the valley that it starts in.
const local = await model.solve();
console.log('Local: ', local.objective.toFixed(4));

// This one proves that no point is lower.
const best = await model.solve({ global: 'yes' });
console.log('Global:', best.objective.toFixed(4));
