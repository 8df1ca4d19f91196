// What a family of variables is declared over: a shape or a list of keys.
import { checkedList, describe, isList, modelError } from '../core/checks.js';
import { depthOf } from './collections.js';
import { Keyed } from './keyed.js';
import { KeyList } from './keys.js';
import { checkSize, MOST } from './limits.js';

/** Elements are numbered from 0 to `size` - 1. */
export interface Index {
  readonly size: number;
  label(element: number): string;
  /** Reads an element's value from a field that is a function or a collection. */
  reader(given: unknown, subject: string): (element: number) => unknown;
  arrange(elements: unknown[]): unknown;
}

export function indexOf(name: string, given: unknown): Index {
  const shape = isList(given) ? Array.from(given) : [given];
  const numeric = shape.length > 0 && typeof shape[0] === 'number';
  if (!numeric && typeof given === 'object' && Symbol.iterator in Object(given)) {
    return keyIndex(name, new KeyList(given instanceof Keyed ? given.keys() : (given as Iterable<unknown>), name));
  }
  if (!shape.every((length) => Number.isInteger(length) && (length as number) >= 0)) {
    throw modelError(
      `The size of ${name} must be a count, an array of counts or a list of keys, not ${describe(given)}.`,
    );
  }
  // A shape this large is usually a list of years or of other numeric keys.
  const size = (shape as number[]).reduce((product, length) => product * (length || 1), 1);
  checkSize(`The shape of ${name}`, size, MOST.items, 'For numbers as keys, pass a Set.');
  return shapeIndex(shape as number[]);
}

function shapeIndex(shape: readonly number[]): Index {
  const strides = shape.map((_, axis) => shape.slice(axis + 1).reduce((a, b) => a * b, 1));
  const placeOf = (element: number): number[] => shape.map((length, k) => Math.floor(element / strides[k]) % length);
  const nested = (elements: unknown[], axis: number, from: number): unknown[] =>
    axis === shape.length - 1
      ? elements.slice(from, from + shape[axis])
      : Array.from({ length: shape[axis] }, (_, i) => nested(elements, axis + 1, from + i * strides[axis]));
  return {
    size: shape[0] * strides[0],
    label: (element) => (shape.length === 1 ? String(element) : placeOf(element).join()),
    reader(given, subject) {
      if (typeof given === 'function') return (element) => given(...placeOf(element));
      // An array with fewer dimensions gives the last ones, as in broadcasting.
      const skipped = Math.max(shape.length - Math.max(depthOf(given), 1), 0);
      return (element) => {
        const place = placeOf(element);
        let part = given;
        for (let axis = skipped; axis < shape.length; axis++) {
          const what = axis === skipped ? subject : `Row ${place.slice(skipped, axis)} of ${subject}`;
          part = checkedList(part, what, shape[axis])[place[axis]];
        }
        return part;
      };
    },
    arrange: (elements) => nested(elements, 0, 0),
  };
}

function keyIndex(name: string, list: KeyList): Index {
  const { keys } = list;
  return {
    size: keys.length,
    label: (element) => list.label(keys[element]),
    reader(given, subject) {
      if (typeof given === 'function') return (element) => given(keys[element]);
      if (given instanceof Keyed) return (element) => given.items[given.list.positionOf(keys[element], subject)];
      throw modelError(`${subject} must be a number, a function of the key or keyed(…), not ${describe(given)}.`);
    },
    arrange: (elements) => new Keyed(list, elements, name),
  };
}
