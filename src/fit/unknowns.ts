import { checkedNumber, checkFields, describe, isList, modelError } from '../core/checks.js';
import { clamp } from '../core/vector.js';
import type { Starts } from './definition.js';

export type Named = Record<string, number | number[]>;

/** The named parameters as one vector. */
export class Unknowns {
  /** One for each element: `k`, `x[0]`, `x[1]`, … */
  readonly names: string[] = [];
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Where each name begins, and the length of an array. */
  readonly places = new Map<string, { at: number; length?: number }>();

  constructor(starts: Starts) {
    if (typeof starts !== 'object' || starts === null || isList(starts)) {
      throw modelError(`The starts must be an object such as { a: 1, k: 0.1 }, not ${describe(starts)}.`);
    }
    const elements: number[][] = [];
    for (const [name, given] of Object.entries(starts)) {
      const isBare = typeof given !== 'object' || given === null || isList(given);
      if (!isBare) checkFields(given, `The parameter ${name}`, ['start', 'lower', 'upper']);
      const fields = (isBare ? { start: given } : given) as Record<string, unknown>;
      const lower = checkedNumber(fields.lower ?? -Infinity, 'The lower bound', name, -Infinity);
      const upper = checkedNumber(fields.upper ?? Infinity, 'The upper bound', name, Infinity);
      if (lower > upper) throw modelError(`The lower bound of ${name}, ${lower}, is above its upper bound, ${upper}.`);
      const list = isList(fields.start) ? fields.start : undefined;
      this.places.set(name, { at: elements.length, length: list?.length });
      for (const [k, start] of Array.from(list ?? [fields.start]).entries()) {
        const label = list ? `${name}[${k}]` : name;
        this.names.push(label);
        elements.push([clamp(checkedNumber(start, 'The start', label), lower, upper), lower, upper]);
      }
    }
    if (elements.length === 0) throw modelError('There is no parameter to fit. Give each a start, as in { a: 1 }.');
    [this.start, this.lower, this.upper] = [0, 1, 2].map((field) => Float64Array.from(elements, (e) => e[field]));
  }

  named(x: Float64Array): Named {
    const entries = Array.from(this.places, ([name, { at, length }]) => [
      name,
      length === undefined ? x[at] : Array.from(x.subarray(at, at + length)),
    ]);
    return Object.fromEntries(entries);
  }
}
