import type { Redis } from 'ioredis';
import { KEEP_SECONDS } from './protocol.js';

const MODEL = 'model';

// Each is a script, so that nothing comes between its steps.
const ADD = `redis.call('HSETNX', KEYS[1], ARGV[1], ARGV[2]) redis.call('EXPIRE', KEYS[1], ${KEEP_SECONDS})`;
const ANSWER = `if redis.call('HEXISTS', KEYS[1], ARGV[1]) == 1 then
  redis.call('HSET', KEYS[1], ARGV[1], ARGV[2]) redis.call('EXPIRE', KEYS[1], ${KEEP_SECONDS}) end`;
const RELEASE = `redis.call('HDEL', KEYS[1], ARGV[1])
  if redis.call('HLEN', KEYS[1]) == redis.call('HEXISTS', KEYS[1], '${MODEL}') then redis.call('DEL', KEYS[1]) end`;

/**
 * Models and results on Redis. A model has one hash, which also has a field for each job that needs it: empty at first,
 * and then the job's result. The hash goes with its last job.
 */
export class Store {
  constructor(private readonly redis: Redis) {}

  async hasModel(modelKey: string): Promise<boolean> {
    return (await this.redis.hexists(keyOf(modelKey), MODEL)) === 1;
  }

  async model(modelKey: string): Promise<string | undefined> {
    return (await this.redis.hget(keyOf(modelKey), MODEL)) ?? undefined;
  }

  async result(modelKey: string, jobId: string): Promise<string | undefined> {
    return (await this.redis.hget(keyOf(modelKey), jobId)) || undefined;
  }

  addModel(modelKey: string, encoded: string): Promise<void> {
    return this.run(ADD, modelKey, MODEL, encoded);
  }

  addJob(modelKey: string, jobId: string): Promise<void> {
    return this.run(ADD, modelKey, jobId, '');
  }

  /** A result that nobody waits for any more is dropped. */
  answer(modelKey: string, jobId: string, json: string): Promise<void> {
    return this.run(ANSWER, modelKey, jobId, json);
  }

  release(modelKey: string, jobId: string): Promise<void> {
    return this.run(RELEASE, modelKey, jobId);
  }

  /** BullMQ would keep for ever the jobs of a batch that has stopped, if no worker came. */
  async expire(keys: readonly string[]): Promise<void> {
    await Promise.all(keys.map((key) => this.redis.expire(key, KEEP_SECONDS)));
  }

  /** In bytes. */
  async memory(): Promise<{ used: number; limit: number }> {
    const info = await this.redis.info('memory');
    const field = (name: string): number => Number(new RegExp(`^${name}:(\\d+)`, 'm').exec(info)?.[1] ?? 0);
    return { used: field('used_memory'), limit: field('maxmemory') || Infinity };
  }

  private async run(script: string, modelKey: string, ...values: string[]): Promise<void> {
    await this.redis.eval(script, 1, keyOf(modelKey), ...values);
  }
}

function keyOf(modelKey: string): string {
  return `karush:model:${modelKey}`;
}
