import { Model } from 'karush';

const model = new Model();
const x = model.addVariable('x', { lower: 0 });
const y = model.addVariable('y', { lower: 0 });

model.minimize`(${x} - 3)^2 + (${y} - 2)^2`;
model.subjectTo`budget: ${x} + ${y} <= 4`;

export default model;
