// Rosenbrock's valley, inside a disc
import { Model } from 'karush';

const model = new Model();
const x = model.addVariable('x', { start: -1 });
const y = model.addVariable('y', { start: 0.5 });

model.minimize`20 * (${y} - ${x}^2)^2 + (1 - ${x})^2`;

// Stay inside one circle and outside another.
model.subjectTo`disc: ${x}^2 + ${y}^2 <= 1.5`;
model.subjectTo`pond: ${x}^2 + (${y} - 0.6)^2 >= 0.1`;

// Edit anything, then press Ctrl+Enter.
export default model;
