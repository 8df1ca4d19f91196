// Which power plants to run (integer)
import { Model, expr, sum } from 'karush';

// Least and most output, then fixed, linear and quadratic cost.
const plants = {
  coal: [150, 455, 1000, 16.2, 0.0005],
  lignite: [150, 400, 970, 17.3, 0.0003],
  gas: [25, 160, 450, 19.7, 0.004],
  biomass: [20, 130, 700, 16.6, 0.002],
  oil: [20, 80, 370, 22.3, 0.007],
  diesel: [10, 55, 660, 25.9, 0.004],
};
const demand = [520, 700, 940, 1130];

const model = new Model();
const costs = [];
demand.forEach((load, hour) => {
  const outputs = Object.entries(plants).map(([name, data]) => {
    const [least, most, fixed, a, b] = data;
    const id = `${name},${hour}`;
    const on = model.addVariable(`on[${id}]`, { type: 'binary' });
    const p = model.addVariable(`output[${id}]`, { lower: 0 });
    model.subjectTo`least[${id}]: ${p} >= ${least} * ${on}`;
    model.subjectTo`most[${id}]: ${p} <= ${most} * ${on}`;
    costs.push(expr`${fixed} * ${on} + ${a} * ${p} + ${b} * ${p}^2`);
    return p;
  });
  model.subjectTo`demand[${hour}]: sum(${outputs}) >= ${load}`;
});
model.minimize(sum(costs));

export default model;
