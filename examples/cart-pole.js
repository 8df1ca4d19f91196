// Swings a pole up on a cart by model-predictive control. The angle is 0 when the pole hangs down.
import { expr, Model } from 'karush';

const [cart, pole, length, g] = [1, 0.3, 0.5, 9.81];
const model = new Model();
const system = model.addDynamics('system', {
  duration: 2,
  intervals: 20,
  states: { x: { initial: 0, lower: -1, upper: 1 }, v: { initial: 0 }, angle: { initial: 0 }, spin: { initial: 0 } },
  controls: { force: { lower: -15, upper: 15, start: 1 } },
  rates({ v, angle, spin, force }) {
    const pull = expr`${pole} * sin(${angle}) * (${length} * ${spin}^2 + ${g} * cos(${angle}))`;
    const push = expr`(${force} + ${pull}) / (${cart} + ${pole} * sin(${angle})^2)`;
    return { x: v, v: push, angle: spin, spin: expr`-(${push} * cos(${angle}) + ${g} * sin(${angle})) / ${length}` };
  },
});
const cost = ({ x, angle, spin, force }) => expr`${x}^2 + 10 * (1 + cos(${angle})) + (${spin}^2 + ${force}^2) / 50`;
model.minimize(system.integral(cost));

const solver = await model.compile({ outlev: 'none' });
for (let step = 0; step <= 50; step++) {
  const result = solver.solve();
  if (result.status !== 'optimal') throw new Error(result.message);
  const { angle, spin, force } = result.value(system);
  const height = -Math.cos(angle(0));
  if (step % 5 === 0) console.log(`${step / 10} s: height ${height.toFixed(2)}, force ${force(0).toFixed(1)}`);
  // A real loop passes what it measures. Here the plant follows the plan, but for a knock after 2.5 s.
  system.shift(result, { spin: spin(0.1) + (step === 25 ? 1 : 0) });
}
