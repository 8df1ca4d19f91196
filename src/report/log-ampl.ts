// What the log needs when a modelling system reads it as Ipopt's.
import type { Result } from '../core/result.js';

/** Pyomo takes a line that begins with a digit for a row of Ipopt's table, and throws if it is not one. */
export function withoutLeadingDigits(text: string): string {
  return text.replace(/^ ?(?=[^\S\n]*\d)/gm, '|');
}

/** The line in which Pyomo, and scripts that read Ipopt's log, look for the count. */
export function iterationCountLine({ counts }: Result): string {
  return `Number of Iterations....: ${counts.iterations}`;
}
