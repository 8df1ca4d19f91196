// Node LPs through our simplex method and through `highs`, on the same sequence of bound changes.
//
//   node bench/node-lps.js [MODEL.mps.gz ...]
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { esbuildGuards } from '../scripts/compiler.js';

const NODES = 2000;

// The simplex classes are not among the library's exports.
const outfile = fileURLToPath(new URL('../node_modules/.cache/karush-node-lps.mjs', import.meta.url));
const modules = ['autodiff/compile', 'core/monitor', 'core/random', 'formats/stored-model', 'mip/rows'].concat(
  ['dual-simplex', 'highs', 'linearize', 'simplex', 'simplex-kernel'].map((name) => `lp/${name}`),
);
const stdin = {
  contents: modules.map((name) => `export * from './${name}.ts';`).join('\n'),
  resolveDir: fileURLToPath(new URL('../src', import.meta.url)),
};
await build({
  stdin,
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  plugins: [esbuildGuards],
});
const karush = await import(new URL('../node_modules/.cache/karush-node-lps.mjs', import.meta.url));

/** Rectangles on a strip that must not overlap, as near as may be to each other: a big-M model with many small nodes. */
function layout(count) {
  const random = karush.createRandom(count);
  const [cost, upper, integer, rows] = [[], [], [], []];
  const column = (price, most, whole = 0) => (cost.push(price), upper.push(most), integer.push(whole) - 1);
  const side = 4 * Math.sqrt(count) + 4;
  const boxes = Array.from({ length: count }, () =>
    [0, 1].map(() => ({ at: column(0, side), size: 1 + 3 * random() })),
  );
  for (const [i, a] of boxes.entries()) {
    for (const b of boxes.slice(0, i)) {
      const choices = [0, 1].flatMap((axis) => {
        const distance = column(1 + 9 * random(), Infinity);
        return [
          [a[axis], b[axis]],
          [b[axis], a[axis]],
        ].map(([left, right]) => {
          const apart = column(0, 1, 1);
          rows.push(karush.atMost([left.at, right.at, distance], [1, -1, -1], 0));
          rows.push(karush.atMost([left.at, right.at, apart], [1, -1, side + left.size], side));
          return apart;
        });
      });
      rows.push({ columns: choices, values: choices.map(() => 1), lower: 1, upper: 1 });
    }
  }
  const bounds = { lower: new Float64Array(cost.length), upper: Float64Array.from(upper) };
  return {
    name: `layout of ${count}`,
    integer,
    program: { cost: Float64Array.from(cost), ...bounds, ...karush.packRows(rows) },
  };
}

async function fromFile(path) {
  const name = basename(path, '.gz');
  const bytes = path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path);
  const { model } = await karush.readStoredModel({ path: name, bytes });
  return { name, integer: model.integer, program: karush.linearProgramOf(karush.compile(model)) };
}

/** The boxes of a depth-first search that branches on the most fractional variable. */
function searchOrder({ program, integer }) {
  const lp = new karush.DualSimplex(program);
  const open = [{ lower: program.lower, upper: program.upper }];
  const boxes = [];
  for (let best = Infinity; open.length > 0 && boxes.length < NODES;) {
    const box = open.pop();
    boxes.push(box);
    lp.setBounds(box.lower, box.upper);
    if (lp.solve(Infinity, best) !== 'optimal') continue;
    const x = lp.values();
    const offs = x.map((value, j) => integer[j] * Math.abs(value - Math.round(value)));
    const j = offs.reduce((most, off, k) => (off > offs[most] ? k : most), 0);
    if (offs[j] < 1e-6) best = lp.objective;
    else
      open.push(
        { ...box, upper: box.upper.with(j, Math.floor(x[j])) },
        { ...box, lower: box.lower.with(j, Math.ceil(x[j])) },
      );
  }
  return boxes;
}

/** The root is solved before the clock starts. Each optimal node hands back its point, as a tree needs. */
function replay(lp, solve, boxes) {
  solve();
  let iterations = 0;
  const began = performance.now();
  const optima = boxes.map(({ lower, upper }) => {
    lp.setBounds(lower, upper);
    const solved = solve() === 'optimal' && (lp.point?.() ?? [lp.values(), lp.multipliers()]);
    iterations += lp.iterations;
    return solved ? lp.objective : Infinity;
  });
  return {
    microseconds: (1000 * (performance.now() - began)) / boxes.length,
    iterations: iterations / boxes.length,
    optima,
  };
}

function compare(model) {
  const boxes = searchOrder(model);
  const [own, other, monitor] = [
    new karush.DualSimplex(model.program),
    new karush.Simplex(model.program),
    karush.createMonitor(),
  ];
  const ours = replay(own, () => own.solve(Infinity), boxes);
  const theirs = replay(other, () => other.solve(monitor), boxes);
  other.dispose();
  const differs = (value, k) =>
    value !== theirs.optima[k] &&
    !(Math.abs(value / theirs.optima[k] - 1) < 1e-6 || Math.abs(value - theirs.optima[k]) < 1e-6);
  if (ours.optima.some(differs)) throw new Error(`The optima differ on ${model.name}.`);
  const rounded = (value) => Number(value.toPrecision(3));
  return {
    rows: model.program.rowLower.length,
    nodes: boxes.length,
    'iterations a node': rounded(ours.iterations),
    'in highs': rounded(theirs.iterations),
    'µs a node': rounded(ours.microseconds),
    'through highs': rounded(theirs.microseconds),
    ratio: rounded(theirs.microseconds / ours.microseconds),
  };
}

await Promise.all([karush.loadSimplex(), karush.loadHighs()]);
const paths = process.argv.slice(2);
const models = paths.length > 0 ? await Promise.all(paths.map(fromFile)) : [6, 10, 16, 24].map(layout);
// Both sides are compiled by the time that they are measured.
compare(layout(7));
console.table(Object.fromEntries(models.map((model) => [model.name, compare(model)])));
