// Under `ulimit -v`, the 10 GiB of address space that Node reserves for each WebAssembly memory is not to be had.
// The flag that ends this works only at Node's start, so the command starts itself again.
import { join } from 'node:path';
import { ADDRESS_LIMIT_VARIABLE } from '../../threads/node-only.js';
import { addressLimit } from './limit.js';

const FLAG = '--disable-wasm-trap-handler';

/** Gives the exit code of the command run afresh, or undefined if this process is to run it. */
export function relaunchIfCramped(folder: string, load: NodeJS.Require): Promise<number> | undefined {
  if (process.env[ADDRESS_LIMIT_VARIABLE]) {
    // The first process passes signals on, but cannot pass on that it was killed.
    process.once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
    process.channel?.unref();
    return undefined;
  }
  const limit = addressLimit();
  if (limit === Infinity || !process.allowedNodeEnvironmentFlags.has(FLAG)) return undefined;
  const preload = `--require ${JSON.stringify(join(folder, 'cramped.cjs'))}`;
  const env = {
    // The C library would reserve 64 MiB for each of Node's threads.
    MALLOC_ARENA_MAX: '2',
    ...process.env,
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} ${preload}`,
    [ADDRESS_LIMIT_VARIABLE]: String(limit),
  };
  const { spawn } = load('node:child_process') as typeof import('node:child_process');
  const { constants } = load('node:os') as typeof import('node:os');
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    env,
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', (code, signal) => resolve(code ?? 128 + constants.signals[signal!]));
  });
}
