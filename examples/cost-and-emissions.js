// A week of a small grid, hour by hour: what does it cost to emit less?
import { writeFileSync } from 'node:fs';
import { expr, Model, piecewise } from 'karush';

const hours = Array.from({ length: 168 }, (_, h) => h);
const demand = hours.map((h) => 70 - 25 * Math.cos((h * Math.PI) / 12) - (h >= 120 ? 15 : 0));
const sun = hours.map((h) => Math.max(0, -120 * Math.cos((h * Math.PI) / 12)) * (0.7 + 0.3 * Math.sin(h / 19)));
const gasCost = piecewise('gas', [0, 30, 50, 70], [0, 1650, 3050, 4950]); // the turbines get dearer in turn

const model = new Model();
const coal = model.addVariables('coal', 168, { lower: 0, upper: 60 });
const gas = model.addVariables('gas', 168, { lower: 0, upper: 70 });
const solar = model.addVariables('solar', 168, { lower: 0, upper: sun });
const charge = model.addVariables('charge', 168, { lower: 0, upper: 20 });
const release = model.addVariables('release', 168, { lower: 0, upper: 20 });
const stored = model.addVariables('stored', 168, { lower: 0, upper: 80 });
const before = [stored[167], ...stored.slice(0, -1)];
model.subjectTo`battery: ${stored} = ${before} + 0.9 * ${charge} - ${release}`;
model.subjectTo`demand: ${coal} + ${gas} + ${solar} + ${release} - ${charge} = ${demand}`;
model.subjectTo`ramp: -8 <= ${coal.slice(1)} - ${coal.slice(0, -1)} <= 8`;

const cost = expr`sum(32 * ${coal} + ${gasCost}(${gas}) + 2 * ${release})`;
const tonnes = expr`sum(0.95 * ${coal} + 0.38 * ${gas})`;
const curve = await model.tradeOff(
  { name: 'cost', minimize: cost },
  { name: 'tonnes', minimize: tonnes },
  { points: 6 },
);

const goals = [{ minimize: cost, relativeTolerance: 0.05 }, { minimize: tonnes }];
const plan = await model.solveInOrder(goals, { outlev: 'none' });
console.log(`For 5% more than the least cost: ${plan.value(tonnes).toFixed(0)} tonnes`);
// node cost-and-emissions.js week.html
if (process.argv[2]) writeFileSync(process.argv[2], await curve[2].report({ title: 'Cost against emissions' }));
