// How long a compiled layout takes to follow an edit, beside a solve of the same model from the start. Build first.
import { abs, Model, sub, sum, sumSquares } from 'karush';

const [ROWS, COLUMNS] = [Number(process.argv[2] ?? 10), 10];
const EDITS = Number(process.argv[3] ?? 300);
const FRAME = 1000 / 60;
const quiet = { outlev: 'none' };

const MISFITS = {
  squares: (model, width, preferred) => model.minimize(sumSquares(sub(width, preferred))),
  'soft constraints': (model, width, preferred) => model.soften(model.subjectTo`${width} = ${preferred}`, 1),
  sizes: (model, width, preferred) => model.minimize(sum(abs(sub(width, preferred)))),
};

function layout(misfit) {
  const model = new Model();
  const [left, width, height] = ['left', 'width', 'height'].map((name, k) =>
    model.addVariables(name, [ROWS, COLUMNS], { lower: [0, 40, 30][k], upper: 1100 }),
  );
  const preferred = left.map((row, i) => row.map((_, j) => 70 + ((37 * i + 53 * j * j) % 71)));
  misfit(model, width, preferred);
  model.subjectTo`${height} >= 0.6 * ${width}`;
  left.forEach((row, i) => model.subjectTo`${[...row.slice(1), 1100]} = ${row} + ${width[i]} + 8`);
  return { model, left };
}

const percentile = (times, share) => times.toSorted((a, b) => a - b)[Math.floor(share * (times.length - 1))].toFixed(1);

for (const [name, misfit] of Object.entries(MISFITS)) {
  const { model, left } = layout(misfit);
  const solver = await model.compile(quiet);
  solver.solve();
  const [guides, edited, fresh] = [[], [], []];
  let iterations = 0;
  for (let k = 0; k < EDITS; k++) {
    const [i, j] = [(7 * k) % (ROWS - 1), 1 + ((5 * k) % (COLUMNS - 1))];
    let began = performance.now();
    if (guides.length > 5) model.remove(guides.shift());
    else guides.push(model.subjectTo`${left[i][j]} = ${left[i + 1][j]}`);
    const result = solver.solve();
    edited.push(performance.now() - began);
    iterations += result.counts.iterations;
    if (result.status !== 'optimal') throw new Error(result.message);
    if (k % 10 > 0) continue;
    began = performance.now();
    await model.solve(quiet);
    fresh.push(performance.now() - began);
  }
  const late = edited.filter((time) => time > FRAME).length;
  console.log(
    `${name.padEnd(17)} ${model.variables.length} variables: median ${percentile(edited, 0.5)} ms, 95% ${percentile(edited, 0.95)} ms,`,
    `first ${edited[0].toFixed(1)} ms, ${late} of ${EDITS} over a frame, ${(iterations / EDITS).toFixed(1)} iterations; afresh ${percentile(fresh, 0.5)} ms`,
  );
}
