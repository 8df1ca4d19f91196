import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { writeNl } from '../../src/formats/nl/write.js';
import { runBatch } from '../../src/batch/batch.js';
import { cappedSquare, recordsIn, scratch, slowChain } from '../support/jobs.js';
import { hs071 } from '../support/models.js';

/** A process that ends with the test. */
function start(command: string, ...args: string[]) {
  const child = spawn(command, args);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const exitCode = once(child, 'close').then(([code]) => code);
  onTestFinished(() => void child.kill('SIGKILL'));
  const says = (text: string) => vi.waitFor(() => expect(output).toContain(text), { timeout: 60_000, interval: 5 });
  return { child, exitCode, says, output: () => output };
}

const karush = (...args: string[]) => start(process.execPath, 'dist/karush.cjs', ...args);

async function startRedis() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await new Promise((resolve) => listener.close(resolve));
  const server = start('redis-server', '--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', scratch()());
  await server.says('Ready to accept connections');
  return { ...server, url: `redis://127.0.0.1:${port}` };
}

async function startWorker(url: string) {
  const worker = karush('worker', '--queue', url, '--stall-time', '2', 'threads=1');
  await worker.says('Serving');
  return worker;
}

/** Jobs that each run into a time limit, so that a worker can be caught in the middle of one on any machine. */
function startBatch(url: string, count: number) {
  const ids = Array.from({ length: count }, (_, k) => `job ${k}`);
  const sets = ids.map((id) => JSON.stringify({ id })).join('\n');
  const path = scratch({ 'chain.nl': writeNl(slowChain()).nl, 'sets.jsonl': sets });
  const args = [path('chain.nl'), '--parameters', path('sets.jsonl'), '--output', path('out.jsonl')];
  const run = () => karush('batch', ...args, '--queue', url, 'maxtime_real=0.6');
  const expectOneResultEach = () => {
    const found = recordsIn(path('out.jsonl')).map(({ id, status }) => `${id}: ${status}`);
    expect(found.sort()).toEqual(ids.map((id) => `${id}: limit`));
  };
  return { ...run(), run, expectOneResultEach };
}

test('one of two workers is killed in the middle of a job, and every job has exactly one result', async () => {
  const { url } = await startRedis();
  const [victim, survivor] = await Promise.all([startWorker(url), startWorker(url)]);
  const batch = startBatch(url, 8);
  await victim.says('Started');
  victim.child.kill('SIGKILL');
  await victim.exitCode;
  const [, orphan] = /Started (.*)\n$/.exec(victim.output())!;

  expect(await batch.exitCode).toBe(0);
  batch.expectOneResultEach();
  await survivor.says(`Finished ${orphan}`);
  const redis = new Redis(url);
  expect(await redis.keys('bull:karush:job-*').finally(() => redis.disconnect())).toEqual([]);
});

test('a batch that is interrupted picks its jobs up again, and a worker that is stopped returns its own', async () => {
  const { url } = await startRedis();
  const first = await startWorker(url);
  const batch = startBatch(url, 3);
  await first.says('Started job 1');
  first.child.kill('SIGTERM');
  batch.child.kill('SIGINT');
  expect([await first.exitCode, await batch.exitCode]).toEqual([143, 130]);

  const second = await startWorker(url);
  await second.says('Finished job 1');
  expect(await batch.run().exitCode).toBe(0);
  batch.expectOneResultEach();
  expect(second.output().match(/Started/g)).toHaveLength(2);
});

test('the library sends files and built models, and gets the answers that threads give', async () => {
  const { url } = await startRedis();
  await startWorker(url);
  const path = scratch({ 'a.lp': cappedSquare(1), 'bad.nl': 'g3 oops' });
  const orders = [hs071().model, path('a.lp'), path('bad.nl')].map((model, k) => ({ id: `${k}`, model }));
  const answers = async (queue?: string) => {
    const found = {};
    await runBatch(orders, { queue, onResult: ({ id, code, x }) => (found[id] = { code, x }) });
    return found;
  };
  expect(await answers(url)).toEqual(await answers());
});

test('a server that has gone is reported at once, without the password', async () => {
  const { url, child, exitCode } = await startRedis();
  child.kill();
  await exitCode;
  const worker = karush('worker', '--queue', url.replace('//', '//user:secret@'));
  expect(await worker.exitCode).toBe(4);
  expect(worker.output()).toContain(`Cannot reach the queue at ${url}:`);
  expect(worker.output()).not.toContain('secret');
});
