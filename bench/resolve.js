// The time of a compiled model's solves: in four loops whose data move, and for HS071 from its start.
//
//   node bench/resolve.js [PEER]
//
// PEER is a solver to compare with. It is run as `PEER hs071.nl repeat=100` and prints "mean solve time: T ms".
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readModel } from 'karush';
import * as LOOPS from './loops.js';

const HS071 = fileURLToPath(new URL('../examples/hs071.nl', import.meta.url));
const quiet = { outlev: 'none' };

function timedSolve(solver, options) {
  const began = performance.now();
  const result = solver.solve(options);
  const milliseconds = performance.now() - began;
  if (result.status !== 'optimal') throw new Error(result.message);
  return { result, milliseconds };
}

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

const STEPS = 200;
const PASSES = 10;

/** In microseconds. The quantiles are of the second half of the solves. */
async function follow(make, options, passes) {
  const loop = make();
  const solver = await loop.model.compile(quiet);
  let result = solver.solve();
  const times = [];
  for (let k = 0; k < passes * STEPS; k++) {
    loop.step(k, result);
    const began = performance.now();
    result = solver.solve(options);
    times.push(1000 * (performance.now() - began));
    if (result.status !== 'optimal' && !options?.maxit) throw new Error(result.message);
  }
  const later = times.slice(times.length / 2).sort((a, b) => a - b);
  const quantile = (share) => later[Math.floor(share * later.length)];
  return { ...loop, median: quantile(0.5), slow: quantile(0.99), first: mean(times.slice(0, STEPS)) };
}

async function loops() {
  const table = {};
  for (const [name, make] of Object.entries(LOOPS)) {
    const { model, median, slow, first } = await follow(make, undefined, PASSES);
    const cold = await follow(make, { warmStart: false }, 2);
    table[name] = {
      variables: model.variables.length,
      'median, µs': Math.round(median),
      '99th percentile': Math.round(slow),
      [`mean of the first ${STEPS}`]: Math.round(first),
      'against warmStart: false': Number((median / cold.median).toFixed(2)),
    };
  }
  console.table(table);

  const [whole, single] = [
    await follow(LOOPS.cartPole, undefined, PASSES),
    await follow(LOOPS.cartPole, { maxit: 1 }, PASSES),
  ];
  const [cost, time] = [single.cost / whole.cost, single.median / whole.median].map((ratio) => ratio.toFixed(3));
  console.log(`The cart-pole under maxit: 1 has ${cost} of the cost of whole solves, in ${time} of the time.`);
}

/** On a copy of the model, since an AMPL solver writes its answer beside it. */
function peerMilliseconds(peer) {
  const folder = mkdtempSync(join(tmpdir(), 'karush-bench-'));
  try {
    copyFileSync(HS071, join(folder, 'hs071.nl'));
    const output = execFileSync(peer, [join(folder, 'hs071.nl'), 'repeat=100'], { encoding: 'utf8' });
    const time = /mean solve time: (\S+) ms/.exec(output);
    if (!time) throw new Error(`The peer printed no mean solve time:\n${output}`);
    return Number(time[1]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function hs071(peer) {
  const solver = await (await readModel(readFileSync(HS071))).compile(quiet);
  const times = Array.from({ length: 2000 }, () => timedSolve(solver, { warmStart: false }).milliseconds);
  const [first, later] = [mean(times.slice(0, 100)), mean(times.slice(1000))];
  console.log(
    `HS071 from its start: ${first.toFixed(3)} ms over the first 100 solves, ${later.toFixed(3)} ms after 1000`,
  );
  if (!peer) return;

  const theirs = peerMilliseconds(peer);
  console.log(
    `Peer: ${theirs.toFixed(3)} ms; ratios ${(first / theirs).toFixed(3)} and ${(later / theirs).toFixed(3)}`,
  );
}

await loops();
await hs071(process.argv[2]);
