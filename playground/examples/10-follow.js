// Drag a target, and the optimum follows (re-solves)
import { Model } from 'karush';

const model = new Model();
const x = model.addVariable('x', { lower: -4, upper: 4 });
const y = model.addVariable('y', { lower: -2, upper: 2 });

// A parameter can change without compiling again.
const east = model.addParameter('east', 3);
const north = model.addParameter('north', 1.5);

// Get as near to the target as field and fence allow.
model.minimize`(${x} - ${east})^2 + (${y} - ${north})^2`;
model.subjectTo`field: ${x}^2 / 9 + ${y}^2 / 2 <= 1`;
model.subjectTo`fence: ${y} - ${x} / 2 <= 1`;

// Each move sets a parameter and calls solver.solve(),
// which begins at the last solution.
export const sliders = [
  { parameter: east, lower: -4, upper: 4 },
  { parameter: north, lower: -2, upper: 2 },
];
export default model;
