// node bench/sweep.js [PATTERN]: each job of sweep-jobs.js at a usual size and at ten times that, in a process of its own.
// A job whose processor time grows by much more than ten, or that fails, is a cliff. Build first.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const [pattern = '', factor] = process.argv.slice(2);
const { JOBS } = await import('./sweep-jobs.js');
const STEEP = 15;

if (factor) {
  const [size, job] = JOBS[pattern];
  const outcome = await job(size * Number(factor));
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const own = { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
  console.log(JSON.stringify({ ...own, status: outcome.status, ...outcome.usage }));
} else {
  const run = (name, times) => {
    const command = [fileURLToPath(import.meta.url), name, String(times)];
    const { stdout } = spawnSync(process.execPath, command, { encoding: 'utf8', timeout: 60_000 });
    return stdout ? JSON.parse(stdout) : { status: 'no answer', seconds: NaN, megabytes: NaN };
  };
  const shown = ({ seconds, megabytes }) =>
    `${seconds.toFixed(1).padStart(5)} s ${megabytes.toFixed(0).padStart(5)} MB`;
  console.log(`${'Job'.padEnd(34)}    Size   At that size   At ten times  Growth`);
  for (const [name, [size, , expected = 'optimal']] of Object.entries(JOBS)) {
    if (!new RegExp(pattern).test(name)) continue;
    const [usual, large] = [run(name, 1), run(name, 10)];
    const growth = large.seconds / usual.seconds;
    const flaw = [usual, large].find(({ status }) => status !== expected)?.status ?? (growth > STEEP ? 'steep' : '');
    console.log(
      name.padEnd(34),
      String(size).padStart(7),
      shown(usual),
      shown(large),
      growth.toFixed(1).padStart(5),
      flaw,
    );
  }
}
