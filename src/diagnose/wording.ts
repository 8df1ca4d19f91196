import type { Certificate } from '../core/outcome.js';
import { rowName, variableName, type Names } from '../graph/algebraic-model.js';
import type { Examined, Finding } from './diagnosis.js';

/** A constraint, a variable or the objective. */
export type Part = Pick<Finding, 'about' | 'index'>;

export function namesOf(subject: Examined): Names {
  return subject.model?.names ?? subject.names ?? {};
}

export function nameOfPart(subject: Examined, { about, index }: Part): string {
  return (about === 'variable' ? variableName : rowName)(namesOf(subject), index);
}

/** A finding whose sentence is the part's name followed by `rest`. */
export function finding(subject: Examined, kind: Finding['kind'], { about, index }: Part, rest: string): Finding {
  if (about === 'objective') return { kind, about, index, name: 'objective', text: `The objective ${rest}.` };
  const name = nameOfPart(subject, { about, index });
  return { kind, about, index, name, text: `${about === 'variable' ? 'Variable' : 'Constraint'} ${name} ${rest}.` };
}

/** A number without needless digits. One that is written in full never has zeros in place of its own digits. */
export function brief(value: number, digits = 6): string {
  // A fast path: every optimal solve prints some bounds, and most are small whole numbers.
  if (Number.isInteger(value) && Math.abs(value) < 10 ** Math.min(digits, 7)) return String(value);
  const wholeDigits = Math.floor(Math.log10(Math.abs(value))) + 1;
  const rounded = Number(value.toPrecision(wholeDigits >= digits && wholeDigits <= 7 ? wholeDigits + 1 : digits));
  const size = Math.abs(rounded);
  return size >= 1e7 || (size > 0 && size < 1e-4) ? rounded.toExponential() : String(rounded);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** What a pair of bounds asks, to follow "must". */
export function demand(lower: number, upper: number): string {
  if (lower === upper) return `equal ${brief(lower)}`;
  if (upper === Infinity) return `be at least ${brief(lower)}`;
  if (lower === -Infinity) return `be at most ${brief(upper)}`;
  return `lie between ${brief(lower)} and ${brief(upper)}`;
}

/** The first few names, and how many more there are. */
export function listed(names: readonly string[]): string {
  const shown = names.slice(0, 5).join(', ');
  return names.length > 5 ? `${shown} and ${names.length - 5} more` : shown;
}

/** Completes "Stopped because". */
export const STOP_REASONS: Record<Certificate['reason'], string> = {
  step: "Newton's step is short",
  gap: 'the duality gap is small',
  noise: "what is left is below the objective's noise",
  stall: 'the steps made no more progress',
  limit: 'a limit was reached',
};
