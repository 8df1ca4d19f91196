// Which depots to open, and which towns each should serve. Only routes shorter than 60 km exist.
import { cross, keyed, Model, sumBy } from 'karush';

const depots = [
  { name: 'Leeds', x: 0, y: 0, rent: 900, capacity: 70 },
  { name: 'York', x: 30, y: 18, rent: 700, capacity: 60 },
  { name: 'Hull', x: 80, y: -5, rent: 500, capacity: 50 },
];
const towns = [
  { name: 'Otley', x: -10, y: 12, demand: 25 },
  { name: 'Selby', x: 32, y: -2, demand: 30 },
  { name: 'Goole', x: 45, y: -10, demand: 20 },
  { name: 'Malton', x: 49, y: 38, demand: 15 },
];
const km = keyed(cross(depots, towns), ([a, b]) => Math.hypot(a.x - b.x, a.y - b.y)).filter((length) => length < 60);

const model = new Model();
const open = model.addVariables('open', depots, { type: 'binary' });
const ship = model.addVariables('ship', km.keys(), { lower: 0 });
const sent = sumBy(ship, depots, ([depot]) => depot);
const received = sumBy(ship, towns, ([, town]) => town);
model.minimize`dot(${keyed(depots, (depot) => depot.rent)}, ${open}) + dot(${km}, ${ship})`;
model.subjectTo`demand: ${received} = ${keyed(towns, (town) => town.demand)}`;
model.subjectTo`capacity: ${sent} <= ${keyed(depots, (depot) => depot.capacity)} * ${open}`;

const result = await model.solve({ outlev: 'none' });
console.log(`${result.status}: cost ${result.objective.toFixed(0)}, open`, JSON.stringify(result.value(open)));
for (const [[depot, town], load] of result.value(ship).filter((load) => load > 0.01)) {
  console.log(`${depot.name} sends ${load.toFixed(0)} to ${town.name}`);
}
