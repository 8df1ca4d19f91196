import { now } from '../core/monitor.js';
import type { Terminal } from './live-line.js';

const WIDTH = 24;
const REFRESH_SECONDS = 0.1;
const ERASE = '\r\x1b[K';

interface ProgressBar {
  /** `share` is from 0 to 1. */
  show(share: number, text: string): void;
  /** Removes the bar, until it is next shown. */
  clear(): void;
}

/** A bar that is rewritten in place. It shows nothing in a file or a pipe. */
export function createProgressBar(terminal: Terminal & { readonly isTTY?: boolean }): ProgressBar {
  let due = 0;
  return {
    show(share, text) {
      if (!terminal.isTTY || now() < due) return;
      due = now() + REFRESH_SECONDS;
      const bar = '#'.repeat(Math.floor(Math.min(1, share) * WIDTH)).padEnd(WIDTH, '.');
      terminal.write(ERASE + `[${bar}] ${text}`.slice(0, (terminal.columns || 80) - 1));
    },
    clear() {
      if (due > 0) terminal.write(ERASE);
      due = 0;
    },
  };
}
