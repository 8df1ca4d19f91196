import { checkedList, describe, modelError } from '../core/checks.js';
import { KeyList } from './keys.js';

export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

/** One value for each of a list of keys. It reads like a Map, but a wrong key is an error rather than `undefined`. */
export class Keyed<K, T> implements Iterable<[K, T]> {
  /** @internal */
  readonly list: KeyList;
  /** @internal */
  readonly items: readonly T[];
  /** @internal What errors call it. */
  readonly subject: string;

  /** @internal */
  constructor(list: KeyList, items: readonly T[], subject = 'these keyed values') {
    this.list = list;
    this.items = items;
    this.subject = subject;
  }

  get size(): number {
    return this.items.length;
  }

  get(key: K): T;
  /** A tuple may be given as its parts. */
  get(...parts: K & readonly unknown[]): T;
  get(...parts: readonly unknown[]): T {
    return this.items[this.list.positionOf(parts.length === 1 ? parts[0] : parts, this.subject)];
  }

  has(key: K): boolean;
  has(...parts: K & readonly unknown[]): boolean;
  has(...parts: readonly unknown[]): boolean {
    return this.list.find(parts.length === 1 ? parts[0] : parts) >= 0;
  }

  keys(): K[] {
    return this.list.keys.slice() as K[];
  }

  values(): T[] {
    return this.items.slice();
  }

  /** Other values under the same keys. */
  map<U>(convert: (value: T, key: K) => U): Keyed<K, U> {
    const items = this.items.map((item, k) => convert(item, this.list.keys[k] as K));
    return new Keyed(this.list, items, this.subject);
  }

  filter(keeps: (value: T, key: K) => boolean): Keyed<K, T> {
    return keyed([...this].filter(([key, value]) => keeps(value, key)));
  }

  *[Symbol.iterator](): Iterator<[K, T]> {
    for (let k = 0; k < this.size; k++) yield [this.list.keys[k] as K, this.items[k]];
  }

  /** An object with the keys' labels as its fields. */
  toJSON(): Record<string, T> {
    const fields = Object.fromEntries(this.labelled());
    if (Object.keys(fields).length === this.size) return fields;
    throw modelError(`Some keys of ${this.subject} have the same label, so one object cannot hold their values.`);
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'keyed collection';
  }

  /** @internal */
  toString(): string {
    return this.labelled()
      .map(([label, item]) => `${label}: ${String(item)}`)
      .join('\n');
  }

  /** @internal */
  [INSPECT](): unknown {
    const entries = this.labelled();
    const map = new Map(entries);
    return map.size === this.size ? map : entries;
  }

  private labelled(): [string, T][] {
    return Array.from(this, ([key, item]) => [this.list.label(key), item]);
  }
}

/**
 * Data, expressions or relations under keys: strings, numbers, objects or tuples of them.
 *
 * @example const demand = keyed(towns, (town) => town.demand);
 */
export function keyed<K, T>(keys: Iterable<K>, valueOf: (key: K) => T): Keyed<K, T>;
/** From a Map, or from other pairs of a key and a value. */
export function keyed<K, T>(entries: Iterable<readonly [K, T]>): Keyed<K, T>;
export function keyed(given: Iterable<unknown>, valueOf?: (key: unknown) => unknown): Keyed<unknown, unknown> {
  if (typeof valueOf === 'function') {
    const list = new KeyList(given, 'keyed');
    const items = list.keys.map((key) => valueOf(key));
    return new Keyed(list, items);
  }
  if (valueOf !== undefined || !(Symbol.iterator in Object(given))) {
    throw modelError(`keyed takes keys and a function, or a list of [key, value], not ${describe(valueOf ?? given)}.`);
  }
  const pairs = Array.from(given, (pair, k) => checkedList(pair, `Without a function, entry ${k} of keyed`, 2));
  const [keys, items] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  return new Keyed(new KeyList(keys, 'keyed'), items);
}
