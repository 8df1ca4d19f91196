// Sizes a pipe and a pump for the least yearly cost, from a price list, an efficiency map and a friction routine.
import { defineFunction, expr, interpolate, Model } from 'karush';

const price = interpolate('price', [0.1, 0.15, 0.2, 0.25, 0.3], [4, 6.5, 10, 15, 22]);
const [flows, heads] = [Float64Array.of(0.03, 0.05, 0.07, 0.09), Float64Array.of(20, 35, 50)];
const map = [
  [0.62, 0.66, 0.61],
  [0.74, 0.79, 0.75],
  [0.76, 0.82, 0.8],
  [0.68, 0.75, 0.74],
];
const efficiency = interpolate('efficiency', [flows, heads], map);
const friction = defineFunction('friction', (reynolds) => {
  let root = 7; // The equation of a smooth pipe has no closed form, so this iterates.
  for (let k = 0; k < 30; k++) root = -2 * Math.log10((2.51 * root) / reynolds);
  return 1 / root ** 2;
});

const model = new Model();
const bore = model.addVariable('bore', { lower: 0.1, upper: 0.3, start: 0.2 });
const flow = model.addVariable('flow', { lower: 0.03, upper: 0.09, start: 0.05 });
const speed = expr`4 * ${flow} / (pi * ${bore}^2)`;
const head = expr`20 + ${friction}(1e6 * ${speed} * ${bore}) * 1000 / ${bore} * ${speed}^2 / (2 * 9.81)`;
model.minimize`1000 * ${price}(${bore}) + 400 * ${head} / ${efficiency}(${flow}, ${head})`;
model.subjectTo`${head} <= 50`;

const result = await model.solve({ outlev: 'none' });
const [mm, litres, cost] = result.value([expr`1000 * ${bore}`, expr`1000 * ${flow}`, result.objective]).map(Math.round);
console.log(`${result.status}: a bore of ${mm} mm at ${litres} l/s costs ${cost} a year`);
