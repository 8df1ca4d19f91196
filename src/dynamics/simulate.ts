import { checkedNumber, checkFields, describe, modelError } from '../core/checks.js';
import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { brief } from '../diagnose/wording.js';
import { checkHorizon } from '../modelling/dynamics-definition.js';
import { checkWithin } from '../modelling/dynamics.js';
import { Quantities } from '../modelling/quantities.js';
import type { ControlInput, Simulation } from './definition.js';
import { integrate, ratesCall, timesIn, Traced, type UserRates } from './flow.js';
import { MOST_STATES } from './integrator.js';

const FIELDS = ['duration', 'from', 'intervals', 'tolerance', 'initial', 'controls', 'jumps', 'rates', 'given'];
const TOLERANCE = { usual: 1e-8, least: 1e-13 };
/** Every step is kept, so their number times that of the states is limited. */
const MOST = { steps: 200_000, values: 2e7 };

/** The states, by what is given for them. */
export function statesOf(initial: object): Quantities {
  checkFields(initial, 'The initial states', Object.keys(initial ?? {}));
  const states = new Quantities('The system', initial);
  if (states.names.length === 0) throw modelError('The system needs at least one state.');
  if (states.names.length > MOST_STATES)
    throw modelError(`At most ${MOST_STATES} states can be integrated, not ${states.names.length}.`);
  return states;
}

export function simulate(simulation: Simulation<object, Record<string, ControlInput | ControlInput[]>>): object {
  checkFields(simulation, 'The argument of simulate', FIELDS);
  const { duration, from = 0, tolerance = TOLERANCE.usual, initial, controls = {}, jumps = [], given } = simulation;
  checkedNumber(duration, 'The duration', 'the system');
  checkedNumber(from, '"from"', 'the system');
  checkHorizon('the system', simulation);
  if (tolerance < TOLERANCE.least || tolerance >= 1)
    throw modelError(`The tolerance must lie between ${TOLERANCE.least} and 1, not ${tolerance}.`);
  if (given !== undefined && typeof given?.value !== 'function')
    throw modelError(`"given" must be a result, not ${describe(given)}.`);
  checkFields(controls, 'The controls', Object.keys(controls ?? {}));
  const states = statesOf(initial);
  const all = new Quantities('The system', initial, controls);
  const { names } = all;
  const n = states.names.length;
  const first = states
    .unpack(initial, 'The initial states')
    .map((value, q) => checkedNumber(value, 'The initial value', names[q]));
  const sizes = jumps.map(({ by }) =>
    states.unpack(by, 'A jump').map((size, q) => checkedNumber(size ?? 0, 'A jump', names[q])),
  );

  const inputs = new Float64Array(names.length);
  const steering = Object.values(controls).flat();
  const steer = (time: number): void =>
    steering.forEach(
      (input, c) =>
        (inputs[n + c] = checkedNumber(typeof input === 'function' ? input(time) : input, 'The value', names[n + c])),
    );
  inputs.set(first);
  steer(from);
  const rates = new Traced(
    names,
    ratesCall(all, states, simulation.rates as UserRates),
    [...inputs],
    timesIn(from, duration),
    given,
  );
  const { at, failure } = integrate({
    horizon: { ...simulation, from, tolerance },
    rates,
    states: n,
    inputs,
    coefficients: 0,
    steer: steering.some((input) => typeof input === 'function') ? steer : undefined,
    mostSteps: Math.min(MOST.steps, Math.floor(MOST.values / n)),
    add: (jump, present) => (sizes[jump] ?? first).forEach((size, q) => (present[q] += size)),
  });
  if (failure)
    throw new KarushError(
      Code.EvaluationError,
      `The simulation cannot go beyond time ${brief(failure.time)}: ${failure.cause}.`,
    );
  return states.pack(
    states.names.map((name, q) => (time: number): number => {
      checkWithin(name, { length: 1 }, (checkedNumber(time, 'The time', name) - from) / duration, from, duration, time);
      return at(time)[q];
    }),
  );
}
