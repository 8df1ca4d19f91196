// Fit a decay curve to measurements
import { fit } from 'karush';

const data = {
  hours: [0, 1, 2, 3, 4, 6, 8, 12],
  level: [10.3, 7.0, 5.6, 3.9, 3.4, 2.0, 1.7, 1.2],
};

// The names that are not columns are the parameters.
const result = await fit(
  'level = height * exp(-rate * hours) + base',
  data,
  { height: 5, rate: 1, base: 0 },
);

const halfLife: number = Math.LN2 / result.parameters.rate;
console.log(`The half-life is ${halfLife.toFixed(2)} hours.`);
