import { checkedList, checkFields, modelError } from '../core/checks.js';

/** Named quantities, of which some are arrays, as one list. */
export class Quantities {
  /** `x`, or `x[0]`, `x[1]`, … */
  readonly names: string[] = [];
  /** Undefined for a quantity that is no array. */
  private readonly lengths = new Map<string, number | undefined>();

  /** Each group has an array under the name of an array. */
  constructor(owner: string, ...groups: object[]) {
    for (const [key, given] of groups.flatMap(Object.entries)) {
      if (this.lengths.has(key)) throw modelError(`${owner} has two quantities named ${key}.`);
      this.lengths.set(key, Array.isArray(given) ? given.length : undefined);
      for (const k of Array.isArray(given) ? given.keys() : [-1]) this.names.push(k < 0 ? key : `${key}[${k}]`);
    }
  }

  pack<T>(values: ArrayLike<T>): Record<string, T | T[]> {
    const packed: Record<string, T | T[]> = {};
    let at = 0;
    for (const [key, length] of this.lengths)
      packed[key] = length === undefined ? values[at++] : Array.from({ length }, () => values[at++]);
    return packed;
  }

  /** What is absent is undefined. */
  unpack(given: unknown, subject: string): unknown[] {
    checkFields(given, subject, [...this.lengths.keys()]);
    const values = [];
    for (const [key, length] of this.lengths) {
      const value = (given as Record<string, unknown>)[key];
      if (length === undefined) values.push(value);
      else {
        const list = value === undefined ? [] : checkedList(value, `${subject} for ${key}`, length);
        for (let k = 0; k < length; k++) values.push(list[k]);
      }
    }
    return values;
  }
}
