// node bench/factorisation.js [PATTERN]: the sparse factorisation alone, on KKT matrices of Poisson control problems.
// Times are of the processor, so other jobs disturb them little. PATTERN picks cases by name.
import { build } from 'esbuild';
import { esbuildGuards } from '../scripts/compiler.js';

// The factorisation is not among the package's exports, so it is bundled from the sources.
const contents = "export * from './src/linalg/kernels.ts'; export * from './src/linalg/symmetric-solver.ts';";
const bundle = await build({
  stdin: { contents, resolveDir: '.' },
  bundle: true,
  format: 'esm',
  write: false,
  plugins: [esbuildGuards],
});
const { loadKernels, SymmetricSolver } = await import(
  `data:text/javascript,${encodeURIComponent(bundle.outputFiles[0].text)}`
);

/** Name, points along a side, dimensions. */
const CASES = [
  ['tiny', 3, 1],
  ['small', 8, 2],
  ['band 10k', 10_000, 1],
  ['band 100k', 100_000, 1],
  ['band 1M', 1_000_000, 1],
  ['square 100', 100, 2],
  ['square 300', 300, 2],
  ['cube 15', 15, 3],
  ['cube 30', 30, 3],
];
const LEAST_MILLISECONDS = 300;

/** [I Lᵀ; L 0], where L is a shifted Laplacian. */
function gridMatrix(side, dimensions) {
  const n = side ** dimensions;
  const start = new Int32Array(2 * n + 1);
  const column = new Int32Array(n * (2 * dimensions + 3));
  const value = new Float64Array(column.length);
  const steps = Array.from({ length: dimensions }, (_, axis) => side ** axis);
  const backwards = steps.toReversed();
  let count = 0;
  const put = (j, entry) => void ((column[count] = j), (value[count++] = entry));
  for (let i = 0; i < n; start[++i] = count) put(i, 1);
  for (let i = 0; i < n; start[n + ++i] = count) {
    for (const step of backwards) if (Math.floor(i / step) % side > 0) put(i - step, -1);
    put(i, 2 * dimensions + 0.01);
    for (const step of steps) if (Math.floor(i / step) % side < side - 1) put(i + step, -1);
    put(n + i, 0);
  }
  return { n, start, column: column.subarray(0, count), value: value.subarray(0, count) };
}

function clock() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Milliseconds for one run, from a batch that is long enough to time. */
function measure(run) {
  for (let runs = 1; ; runs *= 2) {
    const began = clock();
    for (let k = 0; k < runs; k++) run();
    const spent = clock() - began;
    if (spent >= LEAST_MILLISECONDS && runs > 1) return spent / runs;
  }
}

const printCells = (cells) => console.log(cells.map((cell) => String(cell).padStart(12)).join(''));

function runCase(name, side, dimensions) {
  const matrix = gridMatrix(side, dimensions);
  const rhs = Float64Array.from({ length: 2 * matrix.n }, (_, i) => Math.sin(i));
  const x = new Float64Array(rhs.length);
  const solver = new SymmetricSolver(matrix, matrix.n);
  const times = [
    measure(() => new SymmetricSolver(matrix, matrix.n).factorize(matrix.value)),
    measure(() => solver.factorize(matrix.value)),
    measure(() => solver.solve(rhs, x)),
  ].map((time) => time.toPrecision(3));
  const residual = solver.solveRefined(rhs, x, Infinity).toExponential(0);
  printCells([name, rhs.length, solver.factorEntries, ...times, residual]);
}

await loadKernels();
printCells(['case', 'rows', 'entries of L', 'first ms', 'later ms', 'solve ms', 'residual']);
const chosen = new RegExp(process.argv[2] ?? '');
for (const [name, side, dimensions] of CASES) if (chosen.test(name)) runCase(name, side, dimensions);
