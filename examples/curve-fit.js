// Fits a decay to readings whose errors are known, and gives the parameters and a prediction with their error bars.
import { fit } from 'karush';

const readings = {
  t: [0, 1.5, 3, 4.5, 6, 7.5, 9, 12, 15],
  y: [5.56, 3.64, 2.61, 2.09, 1.46, 1.31, 1.16, 1.02, 1.03],
  error: [0.19, 0.16, 0.13, 0.11, 0.09, 0.08, 0.07, 0.06, 0.06],
};

const result = await fit(
  'y = a * exp(-k * t) + c',
  readings,
  { a: 1, k: { start: 0.1, lower: 0 }, c: 0 },
  { sigma: 'error' },
);
console.log(String(result));

const { value, lower, upper } = result.predict({ t: 2 });
console.log(
  `At t = 2 the curve is ${value.toFixed(2)}, and with 95% confidence ${lower.toFixed(2)} to ${upper.toFixed(2)}`,
);
