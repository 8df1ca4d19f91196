// examples/tour.js beside a loop around native HiGHS, on several maps. Build first.
// Usage: node bench/tour.js PYTHON [MAPS], where that Python has highspy.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const [python = 'python3', maps = 10] = process.argv.slice(2);
const REPORT = `
  const seconds = (performance.now() - began) / 1000;
  const ends = roads.map((road) => road.map(({ id }) => id));
  console.log(JSON.stringify([result.objective, seconds, cities.length, ends, length.values()]));`;

function lastLineOf(command, args, input) {
  return JSON.parse(execFileSync(command, args, { input, encoding: 'utf8' }).trimEnd().split('\n').at(-1));
}

// Each is timed in a new process, from after its imports to the answer.
const ratios = [];
console.log('map  length   ours  HiGHS  ratio');
for (let seed = 1; seed <= maps; seed++) {
  const program = `const began = performance.now();\n${readFileSync('examples/tour.js', 'utf8')}${REPORT}`;
  const [ours, seconds, ...map] = lastLineOf(process.execPath, ['--input-type=module', '-', String(seed)], program);
  const [theirs, peer] = lastLineOf(python, ['bench/tour.py'], JSON.stringify(map));
  if (ours !== theirs) throw new Error(`On map ${seed}, HiGHS finds ${theirs} and Karush ${ours}.`);
  ratios.push(seconds / peer);
  console.log(
    String(seed).padStart(3),
    [ours, ...[seconds, peer, seconds / peer].map((x) => x.toFixed(2))]
      .map((cell) => String(cell).padStart(6))
      .join(' '),
  );
}
console.log(`geometric mean ${Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / maps).toFixed(2)}`);
