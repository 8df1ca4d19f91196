// Differential equations as a curve for a fit: each trial of the coefficients is integrated, with its exact derivatives.
import { checkedNumber, checkFields, describe, modelError } from '../core/checks.js';
import { listed } from '../diagnose/wording.js';
import type { Data, Starts } from '../fit/definition.js';
import { fitTo } from '../fit/fit.js';
import type { FitResult } from '../fit/result.js';
import type { Table } from '../fit/table.js';
import { Unknowns } from '../fit/unknowns.js';
import { checkHorizon } from '../modelling/dynamics-definition.js';
import { checkedExpression } from '../modelling/handles.js';
import { Quantities } from '../modelling/quantities.js';
import { type Call, plainOutput } from '../modelling/transcript.js';
import { type Field, storedField } from '../nlp/least-squares/field.js';
import { densePattern } from '../nlp/least-squares/layout.js';
import type { DynamicsFitOptions, Experiment } from './definition.js';
import { integrate, ratesCall, timesIn, Traced, type UserRates } from './flow.js';
import { samplesOf } from './samples.js';
import { statesOf } from './simulate.js';

/** Of each step, and so about the share by which the values jump where the steps change. */
const TOLERANCE = 1e-9;
/** A search tries wild coefficients, which must not take long to refuse. */
const MOST_STEPS = 20_000;
/** The horizon goes this share beyond the last sample, so that a jump at that time is within it. */
const BEYOND = 1e-6;

/** A number, or the place of a coefficient. */
type Amount = { readonly value: number; readonly coefficient: number };

export function estimate(
  experiment: Experiment<object, object>,
  data: Data,
  starts: Starts,
  options: DynamicsFitOptions<object>,
): Promise<FitResult> {
  checkFields(experiment, 'The system', ['from', 'initial', 'jumps', 'rates', 'outputs']);
  checkFields(options, 'The options of a fit', Object.keys(options ?? {}));
  const { from = 0, initial, jumps = [], outputs = (): object => ({}) } = experiment;
  checkHorizon('the system', { ...experiment, duration: 1, from: checkedNumber(from, '"from"', 'the system') });
  if (typeof outputs !== 'function') throw modelError(`outputs must be a function, not ${describe(outputs)}.`);
  const [states, unknowns] = [statesOf(initial), new Unknowns(starts)];
  const all = new Quantities('The system', initial, unknowns.named(unknowns.start));
  const [n, p] = [states.names.length, unknowns.names.length];
  const amountsOf = (given: object, subject: string, otherwise?: number): Amount[] =>
    states.unpack(given, subject).map((each = otherwise, q) => {
      if (typeof each !== 'string') return { value: checkedNumber(each, subject, states.names[q]), coefficient: -1 };
      if (!unknowns.names.includes(each))
        throw modelError(`${subject} of ${states.names[q]} is ${each}, which has no start.`);
      return { value: 0, coefficient: unknowns.names.indexOf(each) };
    });
  const first = amountsOf(initial, 'The initial value');
  const doses = jumps.map((jump) => ({ ...jump, sizes: amountsOf(jump.by, 'A jump', 0) }));
  const tried = [...first.map(({ value, coefficient }) => unknowns.start[coefficient] ?? value), ...unknowns.start];

  const own = (outputs as UserRates)(all.pack(tried), from) as object;
  checkFields(own, 'The outputs', Object.keys(own ?? {}));
  const quantities = new Quantities('The system', initial, own);
  const measure: Call = (values, time) => {
    const given = Object.values((outputs as UserRates)(all.pack(values), time) as object).flat();
    return [...values.slice(0, n), ...given].map((each, q) =>
      plainOutput(checkedExpression(each, `The output ${quantities.names[q]}`)),
    );
  };
  const [table, fitOptions] = samplesOf(data, quantities.names, options);
  const spanOf = (times: Float64Array): number => (times.reduce((a, b) => Math.max(a, b)) - from || 1) * (1 + BEYOND);
  const [rates, measured] = [ratesCall(all, states, experiment.rates as UserRates), measure].map(
    (call) => new Traced(all.names, call, tried, timesIn(from, spanOf(table.column('t')))),
  );

  const over = (rows: Table): Field => {
    const times = rows.column('t');
    const early = times.findIndex((time) => time < from);
    if (early >= 0)
      throw modelError(
        `In ${rows.placeOf(early)}, t is ${times[early]}, before the system begins at ${from}. Give "from".`,
      );
    const kinds = Array.from(times, (_, i) => {
      const name = rows.cell('quantity', i) as string;
      if (quantities.names.includes(name)) return quantities.names.indexOf(name);
      throw modelError(
        `In ${rows.placeOf(i)}, quantity must be one of ${listed(quantities.names)}, not ${describe(name)}.`,
      );
    });
    const duration = spanOf(times);
    const within = doses.filter(({ time }) => time < from + duration);
    const horizon = { from, duration, tolerance: TOLERANCE, jumps: within, rates };
    const inputs = new Float64Array(n + p);
    const noise = new Float64Array(times.length);

    const run = (x: Float64Array, values: Float64Array, entries?: Float64Array): void => {
      inputs.set(x, n);
      const add = (jump: number, present: Float64Array): void =>
        (within[jump]?.sizes ?? first).forEach(({ value, coefficient }, q) => {
          present[q] += x[coefficient] ?? value;
          if (entries && coefficient >= 0) present[n * (coefficient + 1) + q]++;
        });
      const flow = integrate({
        horizon,
        rates,
        states: n,
        inputs,
        coefficients: entries ? p : 0,
        mostSteps: MOST_STEPS,
        add,
      });
      entries?.fill(0);
      times.forEach((time, i) => {
        const present = flow.at(time);
        inputs.set(present.subarray(0, n));
        const template = measured.at(inputs, time);
        values[i] = template.values()[kinds[i]];
        if (!entries) return;
        noise[i] = TOLERANCE * Math.abs(values[i]);
        const { start, column, value } = template.jacobian();
        for (let k = start[kinds[i]]; k < start[kinds[i] + 1]; k++) {
          const j = column[k];
          if (j < n) for (let c = 0; c < p; c++) entries[i * p + c] += value[k] * present[n * (c + 1) + j];
          else if (j < n + p) entries[i * p + j - n] += value[k];
        }
      });
    };
    const field = storedField(densePattern(times.length, p), p, run, (x, entries, values) => run(x, values, entries));
    const errorOf = (_: number, norm: number): number => TOLERANCE * norm;
    return { ...field, differences: { noise, errorOf, isNoisy: () => false, reset: () => undefined } };
  };
  return fitTo(
    { table, unknowns, observed: table.column('value'), response: 'value', inputs: ['t'], sets: ['quantity'], over },
    fitOptions,
  );
}
