// Models that are solved in a loop. Each returns its model, and `step`, which changes the data after a result.
import { expr, Model, sum } from 'karush';

const range = (count) => Array.from({ length: count }, (_, k) => k);

/** Uniform in [−1, 1], and the same in every run. */
function noise(state = 1) {
  return () => ((state = (state * 16807) % 2147483647) / 2147483647) * 2 - 1;
}

/** The tip of an arm of seven links in a plane follows a figure of eight, with the least bending. */
export function arm() {
  const model = new Model();
  const joints = model.addVariables('joint', 7, { lower: -0.6, upper: 0.6, start: 0.3 });
  const target = model.addParameters('target', [3, 4.5]);
  const angles = joints.map((_, k) => sum(joints.slice(0, k + 1)));
  model.minimize`dot(${joints}, ${joints})`;
  model.subjectTo`${sum(angles, (angle) => expr`cos(${angle})`)} = ${target[0]}`;
  model.subjectTo`${sum(angles, (angle) => expr`sin(${angle})`)} = ${target[1]}`;
  const step = (k) => model.set(target, { value: [3 + Math.sin(k / 15), 4.5 + 0.4 * Math.sin(k / 7.5)] });
  return { model, step };
}

/** Fifty assets with a dense covariance, whose expected returns drift. */
export function portfolio() {
  const draw = noise();
  const loadings = range(50).map(() => range(8).map(() => 0.1 * draw()));
  const covariance = loadings.map((a, i) => loadings.map((b, j) => sum(8, (k) => a[k] * b[k]) + (i === j ? 0.02 : 0)));
  const expected = range(50).map(() => 0.06 + 0.03 * draw());
  const model = new Model();
  const shares = model.addVariables('share', 50, { lower: 0, upper: 0.15 });
  const returns = model.addParameters('return', expected);
  model.maximize`dot(${returns}, ${shares}) - 3 * dot(${shares}, ${covariance} @ ${shares})`;
  model.subjectTo`sum(${shares}) = 1`;
  function step() {
    expected.forEach((value, j) => (expected[j] = value + 0.001 * draw()));
    model.set(returns, { value: expected });
  }
  return { model, step };
}

/** Predictive control of a plant that is pushed at random. `advance` takes numbers or variables. */
function controlled({ advance, horizon, start, weights, inputs, limit, push }) {
  const model = new Model();
  const measured = model.addParameters('measured', start);
  const states = model.addVariables('state', [horizon, start.length]);
  const forces = model.addVariables('force', [horizon, inputs], { lower: -limit, upper: limit });
  const costOf = (state, force) => sum([...state, ...force], (value, i) => expr`${weights[i] ?? 0.02} * ${value}^2`);
  states.forEach((state, k) => {
    const predicted = advance(k === 0 ? measured : states[k - 1], forces[k]);
    state.forEach((value, i) => model.subjectTo`${value} = ${predicted[i]}`);
  });
  model.minimize(sum(states, (state, k) => costOf(state, forces[k])));

  const draw = noise();
  const loop = { model, cost: 0, step };
  let state = start;
  function step(_, result) {
    const force = result.value(forces[0]);
    state = advance(state, force).map((value) => value + push * draw());
    loop.cost += costOf(state, force);
    model.set(measured, { value: state });
  }
  return loop;
}

/** Six masses joined by springs, with a force on every second one. */
export function springs() {
  function advance(state, force) {
    const at = (i) => (i >= 0 && i < 6 ? state[i] : 0);
    const pull = (i) => expr`${at(i - 1)} - 2 * ${at(i)} + ${at(i + 1)} + ${force[i / 2] ?? 0}`;
    const speeds = range(6).map((i) => expr`${state[6 + i]} + 0.3 * ${pull(i)}`);
    return [...speeds.map((speed, i) => expr`${state[i]} + 0.3 * ${speed}`), ...speeds];
  }
  const start = range(12).map((i) => (i < 6 ? Math.cos(i) : 0));
  return controlled({ advance, horizon: 20, start, weights: Array(12).fill(1), inputs: 3, limit: 0.5, push: 0.1 });
}

/** A pole of 0.2 kg and 0.7 m, balanced on a cart of 1 kg, by the midpoint rule. */
export function cartPole() {
  function rates([, angle, speed, turning], [force]) {
    const [sin, cos] = [expr`sin(${angle})`, expr`cos(${angle})`];
    const acceleration = expr`(${force} + 0.2 * ${sin} * (0.7 * ${turning}^2 - 9.81 * ${cos})) / (1 + 0.2 * ${sin}^2)`;
    return [speed, turning, acceleration, expr`(9.81 * ${sin} - ${cos} * ${acceleration}) / 0.7`];
  }
  const moved = (state, rate, time) => state.map((value, i) => expr`${value} + ${time} * ${rate[i]}`);
  const advance = (state, force) => moved(state, rates(moved(state, rates(state, force), 0.025), force), 0.05);
  const [start, weights] = [
    [-0.5, 0.35, 0, 0],
    [8, 12, 0.2, 0.2],
  ];
  return controlled({ advance, horizon: 25, start, weights, inputs: 1, limit: 12, push: 0.04 });
}
