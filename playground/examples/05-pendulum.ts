// Swing up a pendulum (a trajectory)
import { expr, Model } from 'karush';

const model = new Model();

// The motor is too weak to lift it, so it must swing first.
const strongest: number = 0.5;

const arm = model.addDynamics('arm', {
  duration: 10,
  intervals: 100,
  states: {
    angle: { initial: 0, final: Math.PI },
    speed: { initial: 0, final: 0 },
  },
  controls: { torque: { lower: -strongest, upper: strongest } },
  rates: ({ angle, speed, torque }) => ({
    angle: speed,
    speed: expr`${torque} - sin(${angle})`,
  }),
});

model.minimize(arm.integral(({ torque }) => expr`${torque}^2`));

export default model;
