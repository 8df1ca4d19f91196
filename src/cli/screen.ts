import { fstatSync, statSync } from 'node:fs';
import type { LiveLine } from './live-line.js';
import { print } from './output.js';

/** Standard output: plain lines when piped, and a live progress line under them on a terminal. */
interface Screen extends LiveLine {
  /** Whether the reader of a pipe has gone. */
  readonly closed: () => boolean;
}

/** Asking the file system first spares a pipe, a file and /dev/null the cost of loading Node's streams. */
function mayBeTerminal(): boolean {
  const output = fstatSync(1);
  return output.isCharacterDevice() && output.rdev !== statSync('/dev/null', { throwIfNoEntry: false })?.rdev;
}

export async function openScreen(live: boolean): Promise<Screen> {
  if (live && mayBeTerminal() && process.env.TERM !== 'dumb' && (await import('node:tty')).isatty(1)) {
    const { createLiveLine } = await import('./live-line.js');
    return { ...createLiveLine(process.stdout), closed: () => false };
  }
  let open = true;
  return {
    write(line) {
      open &&= print(line);
    },
    event() {},
    end() {},
    closed: () => !open,
  };
}
