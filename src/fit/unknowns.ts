import { checkedNumber, checkFields, describe, isList, modelError } from '../core/checks.js';
import { clamp } from '../core/vector.js';
import type { Starts } from './definition.js';

export type Named = Record<string, number | number[] | Record<string, number>>;

/** The start of a parameter that is given none. It is taken for no guess. */
export const DEFAULT_START = 1;
const FIELDS = ['start', 'lower', 'upper'];

/** Where a name's parameters begin. It has a `length` if they are an array, and `sets` too if they are keyed by those. */
export interface Place {
  readonly at: number;
  readonly length?: number;
  readonly sets?: readonly string[];
  readonly hasStart: boolean;
}

/** What a formula says of a name: the sets that it has a parameter for, and whether it is the width of a peak. */
export interface Use {
  readonly sets?: () => readonly string[];
  readonly isWidth?: boolean;
}

export function checkStarts(starts: unknown): void {
  if (typeof starts !== 'object' || starts === null || isList(starts))
    throw modelError(`The starts must be an object such as { a: 1, k: 0.1 }, not ${describe(starts)}.`);
}

/** The named parameters as one vector. */
export class Unknowns {
  /** One for each element: `k`, `x[0]`, `a[north]`, … */
  readonly names: string[] = [];
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly places = new Map<string, Place>();

  /** A name in `uses` may lack a start. */
  constructor(starts: Starts, uses: ReadonlyMap<string, Use> = new Map()) {
    checkStarts(starts);
    const elements: number[][] = [];
    for (const name of new Set([...Object.keys(starts), ...uses.keys()])) {
      const use = uses.get(name);
      const fields = fieldsOf(name, Object.hasOwn(starts, name) ? starts[name] : {}, use);
      const lower = checkedNumber(fields.lower ?? (use?.isWidth ? 0 : -Infinity), 'The lower bound', name, -Infinity);
      const upper = checkedNumber(fields.upper ?? Infinity, 'The upper bound', name, Infinity);
      if (lower > upper) throw modelError(`The lower bound of ${name}, ${lower}, is above its upper bound, ${upper}.`);
      const hasStart = !use || 'start' in fields;
      const given = hasStart ? fields.start : DEFAULT_START;
      const sets = isList(given) ? undefined : use?.sets?.();
      const list = isList(given) ? Array.from(given) : sets?.map((set) => startFor(given, set));
      this.places.set(name, { at: elements.length, length: list?.length, sets, hasStart });
      for (const [k, start] of (list ?? [given]).entries()) {
        const label = list ? `${name}[${sets?.[k] ?? k}]` : name;
        this.names.push(label);
        elements.push([clamp(checkedNumber(start, 'The start', label), lower, upper), lower, upper]);
      }
    }
    if (elements.length === 0) throw modelError('There is no parameter to fit. Give each a start, as in { a: 1 }.');
    [this.start, this.lower, this.upper] = [0, 1, 2].map((field) => Float64Array.from(elements, (e) => e[field]));
  }

  named(x: Float64Array): Named {
    const entries = Array.from(this.places, ([name, { at, length, sets }]) => {
      if (sets) return [name, Object.fromEntries(sets.map((set, k) => [set, x[at + k]]))];
      return [name, length === undefined ? x[at] : Array.from(x.subarray(at, at + length))];
    });
    return Object.fromEntries(entries);
  }

  /** The names that are not held, in the order in which they are best solved for where only some can be, as in a * b. */
  byFreedom(): (Place & { name: string })[] {
    const bounds = ({ at }: Place): number => Number(this.lower[at] > -Infinity) + Number(this.upper[at] < Infinity);
    return Array.from(this.places, ([name, place]) => ({ ...place, name }))
      .filter(({ at }) => this.lower[at] < this.upper[at])
      .sort((a, b) => +a.hasStart - +b.hasStart || (b.length ?? 1) - (a.length ?? 1) || bounds(a) - bounds(b));
  }
}

function fieldsOf(name: string, given: unknown, use: Use | undefined): Record<string, unknown> {
  if (typeof given !== 'object' || given === null || isList(given)) return { start: given };
  // The starts of sets, as a result's parameters have them.
  if (use?.sets && Object.keys(given).some((key) => !FIELDS.includes(key) && use.sets!().includes(key)))
    return { start: given };
  checkFields(given, `The parameter ${name}`, FIELDS);
  return given as Record<string, unknown>;
}

function startFor(given: unknown, set: string): unknown {
  if (typeof given !== 'object' || given === null) return given;
  return Object.hasOwn(given, set) ? (given as Record<string, unknown>)[set] : undefined;
}
