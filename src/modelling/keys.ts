import { describe, modelError } from '../core/checks.js';
import { checkDepth, checkSize, MOST } from './limits.js';

/** How many keys an error lists. */
const KEYS_SHOWN = 5;

/** How a key appears in names: an object by its own `toString`, its `name` or its `id`, if it has one. */
export function labelOf(key: unknown, unnamed: (key: object) => string = () => '?'): string {
  if (Array.isArray(key)) return key.map((part) => labelOf(part, unnamed)).join(',');
  if (key instanceof Date) return key.toJSON();
  if (typeof key !== 'object' || key === null) return String(key);
  if (key.toString && key.toString !== Object.prototype.toString) return String(key);
  const { name, id } = key as { name?: unknown; id?: unknown };
  return String([name, id].find((field) => typeof field === 'string' || typeof field === 'number') ?? unnamed(key));
}

function partsOf(key: unknown, depth = 0): unknown[] {
  checkDepth(depth);
  return Array.isArray(key) ? key.flatMap((part) => partsOf(part, depth + 1)) : [key];
}

/** Distinct keys in order. Tuples are equal if their parts are, dates if their times are, and objects by identity. */
export class KeyList {
  readonly keys: readonly unknown[];
  private readonly partNumbers = new Map<unknown, number>();
  private readonly positions = new Map<string, number>();

  constructor(keys: Iterable<unknown>, subject: string) {
    if (typeof keys === 'string' || !(Symbol.iterator in Object(keys))) {
      throw modelError(`The keys of ${subject} must be an array or another iterable, not ${describe(keys)}.`);
    }
    this.keys = Array.from(keys);
    checkSize(`The keys of ${subject}`, this.keys.length, MOST.items);
    this.keys.forEach((key, position) => {
      const parts = partsOf(key);
      if (parts.some((part) => part === undefined || part === null)) {
        throw modelError(`Key ${position} of ${subject} is [${labelOf(key)}], which lacks a value.`);
      }
      for (const part of parts) if (!this.partNumbers.has(part)) this.partNumbers.set(part, this.partNumbers.size);
      const code = this.codeOf(key);
      if (this.positions.has(code)) throw modelError(`The keys of ${subject} have [${this.label(key)}] twice.`);
      this.positions.set(code, position);
    });
  }

  /** -1 if it is not there. */
  find(key: unknown): number {
    return this.positions.get(this.codeOf(key)) ?? -1;
  }

  positionOf(key: unknown, subject: string): number {
    const position = this.find(key);
    if (position >= 0) return position;
    const label = this.label(key);
    const shown = this.keys.slice(0, KEYS_SHOWN).map((other) => `[${this.label(other)}]`);
    const more = this.keys.length > KEYS_SHOWN ? ` and ${this.keys.length - KEYS_SHOWN} more` : '';
    const hint = this.keys.some((other) => this.label(other) === label)
      ? 'One looks the same, but is another object or of another type.'
      : `There are ${shown.join(', ') || 'none'}${more}.`;
    throw modelError(`There is no key [${label}] in ${subject}. ${hint}`);
  }

  /** An object with no name is numbered in the order of appearance. */
  label(key: unknown): string {
    return labelOf(key, (part) => `#${this.partNumbers.get(part) ?? '?'}`);
  }

  private codeOf(key: unknown, depth = 0): string {
    checkDepth(depth);
    if (Array.isArray(key)) return `(${key.map((part) => this.codeOf(part, depth + 1))})`;
    return key instanceof Date ? `t${key.getTime()}` : String(this.partNumbers.get(key));
  }
}

/** Every tuple of one key from each list. Filter it for a sparse set. */
export function cross<Keys extends unknown[]>(...lists: { [I in keyof Keys]: Iterable<Keys[I]> }): Keys[] {
  const all = lists.map((list, k) => new KeyList(list, `list ${k} of cross`).keys);
  const size = all.reduce((product, keys) => product * keys.length, 1);
  checkSize('The result of cross', size, MOST.items, 'For a sparse set, list its tuples yourself.');
  const extend = (tuples: unknown[][], keys: readonly unknown[]): unknown[][] =>
    tuples.flatMap((tuple) => keys.map((key) => [...tuple, key]));
  return (size === 0 ? [] : all.reduce(extend, [[]])) as Keys[];
}
