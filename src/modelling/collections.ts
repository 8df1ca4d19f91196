// Walks through arrays and keyed collections, nested to any depth.
import { isList, modelError } from '../core/checks.js';
import { KarushError } from '../core/errors.js';
import { Keyed } from './keyed.js';
import { checkDepth, checkSize, DEEPEST, MOST } from './limits.js';

type Collection = ArrayLike<unknown> | Keyed<unknown, unknown>;
/** The indices or labels that lead to an element. It is reused, so a visitor must not keep it. */
type Path = (number | string)[];

export function isCollection(value: unknown): value is Collection {
  return typeof value === 'object' && (isList(value) || value instanceof Keyed);
}

export function itemsOf(collection: Collection): ArrayLike<unknown> {
  return collection instanceof Keyed ? collection.items : collection;
}

/** By the first elements. */
export function depthOf(value: unknown): number {
  let depth = 0;
  for (let part = value; isCollection(part); part = itemsOf(part)[0]) checkDepth(++depth);
  return depth;
}

/** Refuses operands that would broadcast to far more than any of them holds, by their first elements. */
function checkBroadcast(name: string, operands: unknown[]): void {
  if (operands.every((operand) => depthOf(operand) < 2)) return;
  const shapes = operands.map((operand) => {
    const shape: number[] = [];
    for (let part = operand; isCollection(part); part = itemsOf(part)[0]) shape.push(itemsOf(part).length);
    // Keys are matched, and never repeated.
    return operand instanceof Keyed ? [] : shape;
  });
  const lengths: number[] = [];
  for (const shape of shapes)
    shape.toReversed().forEach((length, k) => (lengths[k] = Math.max(lengths[k] ?? 0, length)));
  const sizeOf = (shape: number[]): number => shape.reduce((a, b) => a * b, 1);
  if (sizeOf(lengths) <= MOST.elements) return;
  const hint = `The shapes are ${shapes.map((shape) => `[${shape}]`).join(' and ')}. Is a column meant to be a plain array?`;
  checkSize(`The result of ${name}`, sizeOf(lengths), Math.max(...shapes.map(sizeOf), MOST.elements), hint);
}

/** The elements in order. */
export function leavesOf(value: unknown, leaves: unknown[] = [], depth = 0): unknown[] {
  checkDepth(depth);
  if (!isCollection(value)) leaves.push(value);
  else for (let items = itemsOf(value), k = 0; k < items.length; k++) leavesOf(items[k], leaves, depth + 1);
  return leaves;
}

/** The same shape, with each element converted. */
export function mapLeaves(value: unknown, convert: (leaf: never, path: Path) => unknown, path: Path = []): unknown {
  if (!isCollection(value)) return convert(value as never, path);
  const items = itemsOf(value);
  return rebuilt(value, path, (k) => mapLeaves(items[k], convert, path));
}

/**
 * Applies `combine` element by element, by NumPy's rule: dimensions are matched from the last, and one that is missing
 * or of length 1 is repeated. Keyed collections are matched by key, from the outside.
 */
export function broadcast(name: string, combine: (...leaves: never[]) => unknown, operands: unknown[]): unknown {
  const path: Path = [];
  const walk = (parts: unknown[]): unknown => {
    const depths = parts.map(depthOf);
    const deepest = depths.reduce((a, b) => Math.max(a, b));
    const outer = parts.filter((_, k) => depths[k] === deepest) as Collection[];
    const lead = outer.find((part) => itemsOf(part).length !== 1) ?? outer[0];
    const lists = parts.map((part, k) => {
      const takesPart = depths[k] === deepest || (part instanceof Keyed && lead instanceof Keyed);
      return takesPart ? aligned(name, part as Collection, lead) : [part];
    });
    // One array serves all the elements, of which there may be millions.
    const inner = parts.slice();
    return rebuilt(lead, path, (k) => {
      let nested = false;
      for (let side = 0; side < lists.length; side++) {
        inner[side] = lists[side][lists[side].length === 1 ? 0 : k];
        nested ||= isCollection(inner[side]);
      }
      return nested ? walk(inner) : combine(...(inner as never[]));
    });
  };
  checkBroadcast(name, operands);
  try {
    return operands.some(isCollection) ? walk(operands) : combine(...(operands as never[]));
  } catch (error) {
    throw error instanceof KarushError && path.length > 0 && path.length < DEEPEST
      ? modelError(`At [${path}]: ${error.message}`)
      : error;
  }
}

/** `scalar` for any mixture of elements and collections. It takes `length` arguments, where 0 is any number. */
export function elementwise<Signature>(
  name: string,
  scalar: (...leaves: never[]) => unknown,
  length = scalar.length,
): Signature {
  const lifted = (...operands: never[]): unknown => {
    if (length > 0 && operands.length > length) {
      // An array's map and reduce pass an index and the array too.
      const isCallback =
        operands.length === length + 2 && Number.isInteger(operands[length]) && isList(operands.at(-1));
      if (!isCallback) throw modelError(wrongCount(name, [length], operands.length));
      operands.length = length;
    }
    return operands.some(isCollection) ? broadcast(name, scalar, operands) : scalar(...operands);
  };
  return Object.defineProperties(lifted, { length: { value: length }, name: { value: name } }) as Signature;
}

export function wrongCount(name: string, wanted: readonly number[], count: number): string {
  return `${name} takes ${wanted.join(' or ')} argument${wanted.at(-1) === 1 ? '' : 's'}, not ${count}.`;
}

/** The elements of `part` in the order of those of `lead`, or one for them all. */
function aligned(name: string, part: Collection, lead: Collection): ArrayLike<unknown> {
  if (part instanceof Keyed && lead instanceof Keyed) {
    if (part.list === lead.list) return part.items;
    const subject = `the other operand of ${name}`;
    for (const key of part.list.keys) lead.list.positionOf(key, subject);
    return lead.list.keys.map((key) => part.items[part.list.positionOf(key, subject)]);
  }
  if (part instanceof Keyed || lead instanceof Keyed) {
    throw modelError(`${name} cannot match keyed values with a plain array. Give the array keys with keyed(…).`);
  }
  if (part.length === 1 || part.length === lead.length) return part;
  throw modelError(`${name} cannot match an array of length ${lead.length} with one of length ${part.length}.`);
}

/** A collection like `model`. If `itemAt` throws, `path` is left at the place. */
function rebuilt(model: Collection, path: Path, itemAt: (k: number) => unknown): Collection {
  const items = new Array<unknown>(itemsOf(model).length);
  const list = model instanceof Keyed && model.list;
  const level = path.length;
  checkDepth(level + 1);
  for (let k = 0; k < items.length; k++) {
    path[level] = list ? list.label(list.keys[k]) : k;
    items[k] = itemAt(k);
  }
  path.length = level;
  return model instanceof Keyed ? new Keyed(model.list, items, model.subject) : items;
}
