// The second thread of a large factorisation. A solve is the same without it, so any failure to start one is passed over.
import type { Helper } from '../core/monitor.js';
import type { Problem } from '../core/problem.js';
import type { Settings } from '../options/settings.js';
import { ADDRESS_LIMIT_VARIABLE, importOnNode } from './node-only.js';

/** Fewer variables and rows have no factorisation long enough, even if it is dense. */
const LEAST_ORDER = 400;

const SERVE = `({ module, memory }) => {
  const { serve, endJob } = new WebAssembly.Instance(module, { env: { memory } }).exports;
  try { serve(); } catch { endJob(true); }
}`;

/** Undefined for a small or an integer model, under `threads=1`, and where no memory can be shared. */
export async function helperFor(
  { lower, rowLower, integer }: Pick<Problem, 'lower' | 'rowLower' | 'integer'>,
  { threads }: Settings,
): Promise<Helper | undefined> {
  if (threads === 1 || lower.length + rowLower.length < LEAST_ORDER || integer.includes(1)) return undefined;
  if (globalThis.crossOriginIsolated) return navigator.hardwareConcurrency > 1 ? inBrowser() : undefined;
  if (!globalThis.process?.versions?.node || process.env[ADDRESS_LIMIT_VARIABLE]) return undefined;
  const { Worker } = await importOnNode<typeof import('node:worker_threads')>('node:worker_threads');
  const { availableParallelism } = await importOnNode<typeof import('node:os')>('node:os');
  if (availableParallelism() < 2) return undefined;
  return quietly(true, (workerData) => {
    const script = `(${SERVE})(require('node:worker_threads').workerData)`;
    new Worker(script, { eval: true, workerData, execArgv: [] }).on('error', () => {}).unref();
  });
}

function inBrowser(): Helper {
  return quietly(!('document' in globalThis), (message) => {
    const script = `onmessage = ({ data }) => { (${SERVE})(data); close(); }`;
    const url = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
    new Worker(url).postMessage(message);
    URL.revokeObjectURL(url);
  });
}

function quietly(ownerMaySleep: boolean, start: (message: object) => void): Helper {
  return {
    ownerMaySleep,
    start(module, memory) {
      try {
        start({ module, memory });
      } catch {
        // The factorisation takes back each job that nobody begins.
      }
    },
  };
}
