// Two crudes share a tank, so both products get the same blend of them (Haverly 1978). That makes the model nonconvex.
import { expr, Model } from 'karush';

const model = new Model();
const [sour, sweet] = model.addVariables('crude', ['sour', 'sweet'], { lower: 0 }).values();
const sulphur = model.addVariable('sulphur', { lower: 1, upper: 3, start: 3 }); // Per cent, in the tank.
const fromTank = model.addVariables('fromTank', 2, { lower: 0, start: [100, 0] });
const direct = model.addVariables('direct', 2, { lower: 0, start: [100, 0] }); // A third crude, with 2% of sulphur.
const sold = expr`${fromTank} + ${direct}`;

model.maximize`dot(${[9, 15]}, ${sold}) - 6 * ${sour} - 16 * ${sweet} - 10 * sum(${direct})`;
model.subjectTo`volume: ${sour} + ${sweet} = sum(${fromTank})`;
model.subjectTo`blend: 3 * ${sour} + ${sweet} = ${sulphur} * sum(${fromTank})`;
model.subjectTo`quality: ${sulphur} * ${fromTank} + 2 * ${direct} <= ${[2.5, 1.5]} * ${sold}`;
model.subjectTo`demand: ${sold} <= ${[100, 200]}`;

const local = await model.solve({ outlev: 'none' });
console.log(`A local solve: profit ${local.objective.toFixed(0)}`);

const best = await model.solve({ outlev: 'none', global: 'yes' });
console.log(
  `${best.message} Profit ${best.objective.toFixed(0)}, and no plan makes over ${best.search.bound.toFixed(0)}`,
);
console.log(`The tank has ${best.value(sulphur).toFixed(1)}% of sulphur`);
