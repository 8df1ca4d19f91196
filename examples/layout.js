// A page of 100 tiles that follows a designer's edits. Each tile keeps as near to the size that it prefers as it can.
import { Model } from 'karush';

const [rows, columns, gap] = [10, 10, 8];
const grid = (of) => Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => of(i, j)));
const preferred = grid((i, j) => 70 + ((37 * i + 53 * j * j) % 71));

const model = new Model();
const left = model.addVariables('left', [rows, columns], { lower: 0 });
const width = model.addVariables('width', [rows, columns], { lower: 40 });
const height = model.addVariables('height', [rows, columns], { lower: 30 });
const page = model.addParameter('page', 1100);
model.minimize`sumSquares(${width} - ${preferred}) + sumSquares(${height} - 60)`;
model.subjectTo`shape: ${height} >= 0.6 * ${width}`;
left.forEach((row, i) => {
  model.subjectTo`margin[${i}]: ${row[0]} = 0`;
  model.subjectTo`row[${i}]: ${[...row.slice(1), page]} = ${row} + ${width[i]} + ${gap}`;
});

const solver = await model.compile({ outlev: 'none' });
const results = [];
function show(edit) {
  results.push(solver.solve());
  console.log(edit.padEnd(22), results.at(-1).value(width[0]).map(Math.round).join(' '));
}
show('as it comes');
const aligned = model.subjectTo`aligned: ${left.slice(1).map((row) => row[3])} = ${left[0][3]}`;
show('a column is aligned');
const pinned = model.subjectTo`pinned: ${width[0][1]} = 200`;
show('a tile is pinned');
page.value = 900;
show('the page narrows');
model.remove([aligned, pinned]);
show('both are let go');
