import { KarushError } from '../core/errors.js';
import { parseNumber } from '../core/number-text.js';
import { Code } from '../core/status.js';
import { LARGEST_INTEGER, type ChoiceControl, type Control, type NumberControl } from './control.js';
import { CONTROLS, type OptionName } from './table.js';

/** What a control accepts, in words. */
export function allowedValues(control: Control): string {
  if (control.type === 'choice') {
    return Object.entries(control.words)
      .map(([word, number]) => `${word} (${number})`)
      .join(', ');
  }
  const kind = control.type === 'real' ? 'a number' : 'a whole number';
  if (control.min === -Infinity) return kind;
  if (control.max < LARGEST_INTEGER) return `${kind} from ${control.min} to ${control.max}`;
  return control.open ? `${kind} above ${control.min}` : `${kind}, ${control.min} or more`;
}

/** A number as the tables of controls write it: 1e-6, 0.1, 100000, 1e20. */
export function formatValue(value: string | number): string {
  if (typeof value === 'string' || value === 0) return String(value);
  const plain = Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7;
  return plain ? String(value) : value.toExponential().replace('+', '');
}

/** The value as `Settings` holds it: a word or a number. Text is read as an option file would give it. */
export function checkedValue(name: OptionName, given: unknown): string | number {
  return checkedAs(CONTROLS[name], name, given);
}

/** Like `checkedValue`, for an option that is not in the table. */
export function checkedAs(control: Control, name: string, given: unknown): string | number {
  const value = control.type === 'choice' ? wordOf(control, given) : numberOf(control, given);
  if (value !== undefined) return value;
  const shown = typeof given === 'string' ? `"${given}"` : String(given);
  const comma = /^[-+]?\d+,\d/.test(String(given)) ? ' Write a decimal point, and no comma.' : '';
  throw new KarushError(Code.OptionError, `${name} cannot be ${shown}. Allowed: ${allowedValues(control)}.${comma}`);
}

function toNumber(given: unknown): number {
  if (typeof given === 'string') return parseNumber(given.trim());
  return typeof given === 'number' ? given : NaN;
}

function numberOf(control: NumberControl, given: unknown): number | undefined {
  const value = toNumber(given);
  const inRange = (control.open ? value > control.min : value >= control.min) && value <= control.max;
  return inRange && (control.type === 'real' || Number.isInteger(value)) ? value : undefined;
}

function wordOf({ words, synonyms = {} }: ChoiceControl, given: unknown): string | undefined {
  const text = String(given).trim().toLowerCase();
  const spelling = text === 'true' ? 'yes' : text === 'false' ? 'no' : text;
  const number = toNumber(given);
  const word = Object.keys(words).find((each) => each.toLowerCase() === spelling || words[each] === number);
  return word ?? (Object.hasOwn(synonyms, spelling) ? synonyms[spelling] : undefined);
}
