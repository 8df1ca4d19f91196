// Split a market evenly (integer, long: try Stop)
import { Model, dot } from 'karush';

// Share 50 shops between two firms, so that each firm sells half
// of each of 6 products. Such models defeat branch and bound.
const shops = 50;
const products = 6;

let seed = 1;
const random = () => (seed = (seed * 16807) % 2147483647) % 100;

const model = new Model();
const ours = model.addVariables('ours', shops, { type: 'binary' });
const miss = model.addVariables('miss', products);

for (let i = 0; i < products; i++) {
  const sales = ours.map(random);
  const half = Math.floor(sales.reduce((a, b) => a + b) / 2);
  model.subjectTo`half[${i}]:
    ${dot(sales, ours)} + ${miss[i]} = ${half}`;
}
model.minimize(dot(miss, miss));

export default model;
