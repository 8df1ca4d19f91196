import { integer, choice } from './control.js';
import { checkedAs } from './values.js';

/** Which model is taken from a file. These are the keywords of AMPL's drivers, and are not controls of the solver. */
export interface Reading {
  /** The objective to use, from 1. With 0 there is none, and any feasible point is an answer. */
  readonly objno?: number;
  /** Whether integer variables are taken as continuous. */
  readonly relax?: boolean;
}

export function namesReading(key: string): boolean {
  return /^(objno|relax)$/i.test(key);
}

/** One keyword, checked. A bare `relax` switches it on. */
export function readingOf(key: string, value: unknown): Reading {
  if (key.toLowerCase() === 'objno') return { objno: Number(checkedAs(integer(0, 1), key, value)) };
  return { relax: value === '' || checkedAs(choice(0, 'no', { no: 0, yes: 1 }), key, value) === 'yes' };
}
