import { writeSync } from 'node:fs';
import { errnoOf, fileError } from '../core/file-error.js';
import { printable } from '../core/printable.js';

const STDOUT = 1;
const STDERR = 2;

/** Writes a line at once, without the cost of setting up `process.stdout`. False if the reader has gone. */
export function print(line: string): boolean {
  try {
    writeFully(STDOUT, `${printable(line)}\n`);
    return true;
  } catch (error) {
    if (['EPIPE', 'EOF', 'EBADF', 'ECONNRESET'].includes(errnoOf(error) ?? '')) return false;
    throw fileError('write', 'standard output', error);
  }
}

export function printError(line: string): void {
  try {
    writeFully(STDERR, `${printable(line)}\n`);
  } catch {
    // There is nowhere left to say so; the exit code still tells.
  }
}

export function printWarning(text: string): void {
  printError(`karush: warning: ${text}`);
}

export function writeFully(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (errnoOf(error) !== 'EAGAIN') throw error;
      // A non-blocking pipe is full: give its reader a millisecond.
      pause(1);
    }
  }
}

/** Blocks this thread. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
