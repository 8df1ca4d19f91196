// NIST's 27 nonlinear regressions from both starts, beside ml-levenberg-marquardt: digits and time. Build first.
// node bench/nist.js FOLDER [--runs], with the .dat files of https://www.itl.nist.gov/div898/strd/nls/nls_main.shtml
import { fit } from 'karush';
import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { asFunction, digitsOf, readNist } from './nist-data.js';

const [folder, flag] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder that holds the .dat files.');

const karush = (curveOf, factor) => (set, start) =>
  fit(curveOf(set, factor), { ...set.data, y: set.data.y.map((y) => factor * y) }, start);
const formula = ({ right }, factor) => `y = ${factor} * (${right})`;

const peer = (optionsFor) => (set, start) => {
  const curve = asFunction(set);
  const named = (values) => Object.fromEntries(Object.keys(start).map((name, j) => [name, values[j]]));
  const rows = set.data.y.map((_, i) =>
    Object.fromEntries(Object.entries(set.data).map(([k, cells]) => [k, cells[i]])),
  );
  const initialValues = Object.values(start);
  const curveAt =
    (values, parameters = named(values)) =>
    (i) =>
      curve(rows[i], parameters);
  const data = { x: [...rows.keys()], y: set.data.y };
  try {
    return {
      parameters: named(
        levenbergMarquardt(data, curveAt, { initialValues, ...optionsFor(initialValues) }).parameterValues,
      ),
    };
  } catch {
    return { parameters: start };
  }
};
const tuned = (start) => ({
  centralDifference: true,
  gradientDifference: start.map((value) => 1e-6 * Math.abs(value)),
  errorTolerance: 0,
  maxIterations: 1000,
});

const ROUTES = {
  formula: karush(formula, 1),
  function: karush(asFunction, 1),
  'formula, responses × 1e-9': karush(formula, 1e-9),
  'function, responses × 1e-9': karush(asFunction, 1e-9),
  'ml-levenberg-marquardt': peer(() => ({})),
  'the same, tuned': peer(tuned),
};

const sets = readNist(folder);
const table = {};
for (const [route, run] of Object.entries(ROUTES)) {
  if (process.env.ONLY && !new RegExp(process.env.ONLY).test(route)) continue;
  const tally = (table[route] = { '4 digits': 0, '6 digits': 0, 'errors off': 0, 'false claims': 0, ms: 0 });
  for (const set of sets) {
    for (const [k, start] of set.starts.entries()) {
      const began = performance.now();
      const { parameters, standardErrors, status, counts } = await run(set, start);
      tally.ms += Math.round(performance.now() - began);
      const digits = digitsOf(parameters, set.certified);
      const errorDigits = standardErrors && digitsOf(standardErrors, set.errors);
      tally['4 digits'] += digits >= 4;
      tally['6 digits'] += digits >= 6;
      tally['errors off'] += digits >= 3 && errorDigits < 3;
      tally['false claims'] += status === 'optimal' && digits < 2;
      if (flag === '--runs')
        console.log(
          route,
          set.name,
          k + 1,
          status ?? '',
          digits.toFixed(1),
          errorDigits?.toFixed(1) ?? '',
          counts?.iterations ?? '',
        );
    }
  }
}
console.table(table);

// Peaks and decays may come out in another order, so the sum of squares tells whether the fit is the certified one.
const missed = [];
for (const set of sets) {
  const run = (startOf) =>
    fit(formula(set, 1), set.data, Object.fromEntries(Object.entries(set.certified).map(startOf)));
  const [best, found] = [await run((known) => known), await run(([name]) => [name, 1]).catch(() => undefined)];
  if (!(found?.chiSquare <= best.chiSquare * (1 + 1e-6) + 1e-20)) missed.push(`${set.name} (${found?.status})`);
}
console.log(`From starts of all ones, ${sets.length - missed.length} of ${sets.length} are right.`, missed.join(', '));
