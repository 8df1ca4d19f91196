import type { SolverEvent } from '../core/events.js';
import { now } from '../core/monitor.js';
import { printable } from '../core/printable.js';
import { progressText } from '../report/progress.js';

/** A progress line that stays under the log and is rewritten in place. */
export interface LiveLine {
  /** Prints a line of the log above the progress line. */
  readonly write: (line: string) => void;
  readonly event: (event: SolverEvent) => void;
  /** Removes the progress line. */
  readonly end: () => void;
}

export interface Terminal {
  readonly columns?: number;
  write(text: string): unknown;
}

/** A short solve shows no progress line at all. */
const QUIET_SECONDS = 0.5;
const REFRESH_SECONDS = 0.1;
const ERASE = '\r\x1b[K';

/** Driven by events, not by a timer, which a busy solver would starve. */
export function createLiveLine(terminal: Terminal, clock = now): LiveLine {
  const began = clock();
  let due = began + QUIET_SECONDS;
  let shown = '';
  return {
    write(line) {
      terminal.write(`${shown && ERASE}${printable(line)}\n${shown}`);
    },
    event(event) {
      if (event.type !== 'iteration' && event.type !== 'node') return;
      const time = clock();
      if (time < due) return;
      due = time + REFRESH_SECONDS;
      // A line that wrapped could not be erased.
      shown = progressText(event, time - began).slice(0, (terminal.columns || 80) - 1);
      terminal.write(ERASE + shown);
    },
    end() {
      if (shown) terminal.write(ERASE);
      shown = '';
    },
  };
}
