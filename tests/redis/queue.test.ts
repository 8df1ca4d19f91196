import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Queue } from 'bullmq';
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

async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await new Promise((resolve) => listener.close(resolve));
  return port;
}

/** A server that stores nothing on disk. On the port of one that has ended, it is that one restarted. */
async function startRedis(given?: number) {
  const port = given ?? (await freePort());
  const server = start('redis-server', '--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', scratch()());
  await server.says('Ready to accept connections');
  const url = `redis://127.0.0.1:${port}`;
  const client = new Redis(url).on('error', () => undefined);
  onTestFinished(() => client.disconnect());
  const holdsJobs = (count: number) =>
    vi.waitFor(async () => expect(await client.llen('bull:karush:wait')).toBe(count), { timeout: 60_000 });
  return { ...server, url, port, client, holdsJobs };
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
  const { url, client } = await startRedis();
  const [victim, survivor] = await Promise.all([startWorker(url), startWorker(url)]);
  const batch = startBatch(url, 8);
  await victim.says('Started');
  victim.child.kill('SIGKILL');
  await victim.exitCode;
  const [, orphan] = /Started (.*)\n$/.exec(victim.output())!;

  expect(await batch.exitCode).toBe(0);
  batch.expectOneResultEach();
  await survivor.says(`Finished ${orphan}`);
  expect(await client.keys('bull:karush:job-*')).toEqual([]);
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

/** Quick jobs on one model, which a comment pads to about `bytes`. Job k has the answer x = 1 / (k + 1). */
function quickBatch(url: string, count: number, bytes = 0) {
  const rows = Array.from({ length: count }, (_, k) => `${k},${1 / (k + 1)}`);
  const path = scratch({
    'm.lp': `\\ ${'-'.repeat(bytes)}\n${cappedSquare(1)}`,
    'sets.csv': `id,cap\n${rows.join('\n')}`,
  });
  const batch = karush(
    'batch',
    path('m.lp'),
    '--parameters',
    path('sets.csv'),
    '--output',
    path('out'),
    '--queue',
    url,
  );
  const finishes = async () => {
    expect(await batch.exitCode).toBe(0);
    const found = recordsIn(path('out')).sort((a, b) => a.id - b.id);
    expect(found.map(({ x }) => x[0])).toEqual(rows.map((_, k) => expect.closeTo(1 / (k + 1), 3)));
  };
  return { ...batch, finishes };
}

test('two identical batches at once both finish, and leave no model or result behind', async () => {
  const { url, client, holdsJobs } = await startRedis();
  const [first, second] = [quickBatch(url, 30), quickBatch(url, 30)];
  await holdsJobs(30);
  // Both wait for the same jobs, and the second is too slow to collect any.
  await vi.waitFor(async () => expect((await client.client('LIST')).match(/cmd=xread/g)).toHaveLength(2), 60_000);
  second.child.kill('SIGSTOP');
  await startWorker(url);
  await first.finishes();
  second.child.kill('SIGCONT');
  await second.finishes();
  expect(await client.keys('karush:*')).toEqual([]);
  expect(JSON.stringify(await client.xrange('bull:karush:events', '-', '+'))).not.toContain('objective');
});

test('a lost connection is announced, and the jobs lost in a restart are sent again', async () => {
  const { url, port, child, exitCode, holdsJobs } = await startRedis();
  const worker = await startWorker(url);
  worker.child.kill('SIGSTOP');
  const batch = quickBatch(url, 5);
  await holdsJobs(5);
  child.kill('SIGKILL');
  await exitCode;
  worker.child.kill('SIGCONT');
  await Promise.all([batch.says('Lost the connection'), worker.says('Lost the connection')]);
  await startRedis(port);
  await batch.finishes();
  await worker.says('is back');
});

test('a server that falls silent is announced too', async () => {
  const { url, child, holdsJobs } = await startRedis();
  const batch = quickBatch(url, 1);
  await holdsJobs(1);
  child.kill('SIGSTOP');
  await batch.says('Lost the connection');
  batch.child.kill('SIGINT');
  expect(await batch.exitCode).toBe(130);
});

test('the model is stored once, not once a job', async () => {
  const { url, client, holdsJobs } = await startRedis();
  quickBatch(url, 50, 1e6);
  await holdsJobs(50);
  expect(Number(/used_memory:(\d+)/.exec(await client.info('memory'))[1])).toBeLessThan(1e7);
});

test('a full Redis makes the batch wait, and jobs leave the workers room to answer', async () => {
  const { url, client } = await startRedis();
  const worker = await startWorker(url);
  await client.set('ballast', Buffer.alloc(4e6));
  await client.config('SET', 'maxmemory', 3e6);
  const batch = quickBatch(url, 300, 2e5);
  await batch.says('is full');
  expect(worker.output()).not.toContain('Started');
  await client.del('ballast');
  await batch.finishes();
});

test('a model that Redis could never hold fails its job', async () => {
  const { url, client } = await startRedis();
  await client.config('SET', 'maxmemory', 3e6);
  const batch = quickBatch(url, 1, 4e6);
  expect([await batch.exitCode, batch.output()]).toEqual([1, expect.stringContaining('maxmemory is 3000000')]);
});

test.each([false, true])('a worker exits on SIGTERM while Redis is down (in a job: %s)', async (busy) => {
  const { url, child } = await startRedis();
  const worker = await startWorker(url);
  if (busy) {
    const model = scratch({ 'chain.nl': writeNl(slowChain()).nl })('chain.nl');
    karush('batch', model, '--queue', url);
    await worker.says('Started');
  }
  child.kill('SIGKILL');
  await worker.says('Lost the connection');
  worker.child.kill('SIGTERM');
  expect(await worker.exitCode).toBe(143);
});

test('a job of another version fails, and says why', async () => {
  const { url } = await startRedis();
  const queue = new Queue('karush', { connection: { url } });
  onTestFinished(() => queue.close());
  await queue.add('solve', { version: 1, job: '{}' });
  await (await startWorker(url)).says('its version is 1');
});

test.each(['bull:karush:job-*', 'bull:karush:wait', 'karush:model:*', 'bull:karush:[em]*', '*'])(
  'jobs are sent again after Redis has dropped %s',
  async (pattern) => {
    const { url, client, holdsJobs } = await startRedis();
    const batch = quickBatch(url, 6);
    await holdsJobs(6);
    expect(await client.del(await client.keys(pattern))).toBeGreaterThan(0);
    await startWorker(url);
    await batch.finishes();
  },
);

test.each(['allkeys-random', 'volatile-ttl'])('a batch outlasts a real eviction under %s', async (policy) => {
  const { url, client, holdsJobs } = await startRedis();
  const batch = quickBatch(url, 200);
  await holdsJobs(200);
  const used = Number(/used_memory:(\d+)/.exec(await client.info('memory'))[1]);
  await client.config('SET', 'maxmemory-policy', policy, 'maxmemory', used - 1e5);
  await vi.waitFor(async () => expect(await client.info('stats')).toMatch(/evicted_keys:\d\d/), 60_000);
  await client.config('SET', 'maxmemory', 0);
  await startWorker(url);
  await batch.finishes();
});

test("a stopped batch's waiting jobs expire, with their model and their list", async () => {
  const { url, client, holdsJobs } = await startRedis();
  const batch = quickBatch(url, 4);
  await holdsJobs(4);
  await vi.waitFor(async () => expect(await client.ttl('bull:karush:wait')).toBeGreaterThan(0), 60_000);
  batch.child.kill('SIGINT');
  await batch.exitCode;
  const keys = (await client.keys('*')).filter((key) => /job-|model|wait/.test(key));
  const days = await Promise.all(keys.map(async (key) => Math.round((await client.ttl(key)) / 86_400)));
  expect(days).toEqual(Array(6).fill(7));
});

test.each([
  ['50%off', '50%off'],
  ['50%off', '50%25off'],
  ['a%41b', 'a%41b'],
  ['p#s/w?@:d', 'p#s/w?@:d'],
])('the password %s works as %s, from the environment', async (password, written) => {
  const { url, client } = await startRedis();
  await client.config('SET', 'requirepass', password);
  vi.stubEnv('KARUSH_QUEUE', url.replace('//', `//:${written}@`));
  onTestFinished(() => void vi.unstubAllEnvs());
  const worker = karush('worker', 'threads=1');
  const batch = karush('batch', scratch({ 'a.lp': cappedSquare(1) })('a.lp'));
  expect(await batch.exitCode).toBe(0);
  await worker.says('optimal');
  expect(worker.output() + batch.output()).not.toContain(written);
});
