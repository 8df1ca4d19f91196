// Tunes a controller on a simulator that answers asynchronously, and prints only four decimals, as an outside program might.
import { minimize } from 'karush';

/** The cost of bringing a unit mass to rest at 0 from 1: the integral of its squared distance and of the squared force. */
async function simulate([stiffness, damping]) {
  const dt = 0.002;
  let [place, speed, cost] = [1, 0, 0];
  for (let time = 0; time < 20; time += dt) {
    const force = -stiffness * place - damping * speed;
    cost += dt * (place ** 2 + force ** 2);
    speed += dt * force;
    place += dt * speed;
  }
  return Number(cost.toFixed(4));
}

const bounds = [
  [0.1, 10],
  [0.1, 10],
];
const { x, objective, warnings } = await minimize(simulate, [4, 4], { bounds, concurrency: 4, outlev: 'none' });

// Theory gives a stiffness of 1 and a damping of √2.
console.log(`stiffness ${x[0].toFixed(1)}, damping ${x[1].toFixed(1)}, cost ${objective.toFixed(2)}`);
console.log(warnings.join('\n'));
