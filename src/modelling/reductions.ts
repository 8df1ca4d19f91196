// The functions that make one value of many.
import { checkedList, describe, modelError } from '../core/checks.js';
import { Op } from '../graph/graph.js';
import { abs, mul, pow, sqrt } from './arithmetic.js';
import { elementwise, isCollection, leavesOf } from './collections.js';
import type { Expression } from './handles.js';
import { Keyed } from './keyed.js';
import { checkSize, MOST } from './limits.js';
import { KeyList } from './keys.js';
import { applied, checkedTerms, list, product, total } from './operands.js';
import type { Elementwise, Many, Scalar } from './shapes.js';

function termsOf(name: string, given: unknown): Expression[] {
  return checkedTerms(name, leavesOf(given));
}

/** What to write in place of a function of one value and an array, for each element. */
const FOR_EACH = { min: 'minimum(a, array)', max: 'maximum(a, array)', logSumExp: 'array.map((v) => logSumExp(a, v))' };

function someTermsOf(name: string, given: readonly unknown[]): Expression[] {
  if (given.some(isCollection) && !given.every(isCollection)) {
    throw modelError(
      `${name} cannot take single values beside an array, as that could mean two things. For each element, write ` +
        `${FOR_EACH[name as keyof typeof FOR_EACH]}. For one value of them all, write ${name}(a, ${name}(array)).`,
    );
  }
  const terms = termsOf(name, given);
  if (terms.length === 0) throw modelError(`${name} needs at least one term.`);
  return terms;
}

/** The sum of all the elements of an array of any dimensions, a keyed collection or an iterable; 0 if it has none. */
export function sum(terms: Iterable<number> | Exclude<Many<number>, number>): number;
export function sum(terms: Iterable<Expression> | Exclude<Many<Expression>, Expression>): Expression;
/** The sum of `term` over the values of a keyed collection. */
export function sum<K, T, E extends Expression>(items: Keyed<K, T>, term: (item: T, key: K) => E): Scalar<E>;
/** The sum of `term` over the elements of an array or other iterable. */
export function sum<T, E extends Expression = Expression>(
  items: Iterable<T>,
  term: (item: T, index: number) => E,
): Scalar<E>;
/** term(0) + … + term(count − 1) */
export function sum<E extends Expression>(count: number, term: (index: number) => E): Scalar<E>;
export function sum(items: unknown, term?: (item: never, index: never) => Expression): Expression {
  if (term !== undefined && typeof term !== 'function') throw modelError('sum takes one array. Write add(a, b, …).');
  if (!term && isCollection(items)) return total(termsOf('sum', items));
  if (items instanceof Keyed) return total(checkedTerms('sum', (items as Keyed<never, never>).map(term!).items));
  const counted = term && Number.isInteger(items) && (items as number) >= 0;
  if (!counted && !(Symbol.iterator in Object(items))) {
    const hint = term ? '' : ' If min or max made one value of arrays, write minimum or maximum.';
    throw modelError(`sum takes an array, or a count and a function, not ${describe(items)}.${hint}`);
  }
  if (counted) checkSize('The sum', items as number, MOST.elements);
  const elements = Array.from((counted ? Array(items).keys() : items) as Iterable<never>);
  return total(checkedTerms('sum', term ? elements.map((item, i) => term(item, i as never)) : elements));
}

/**
 * For each of `groups`, the sum of the terms whose keys belong to it; 0 if none does.
 *
 * @example const received = sumBy(shipped, towns, ([, town]) => town);
 */
export function sumBy<K, E extends Expression, G>(
  terms: Keyed<K, E>,
  groups: Iterable<G>,
  groupOf: (key: K) => G,
): Keyed<G, Scalar<E>> {
  if (!(terms instanceof Keyed) || typeof groupOf !== 'function') {
    throw modelError('sumBy takes keyed terms, a list of groups, and a function from a key to its group.');
  }
  const keys = new KeyList(groups, 'sumBy');
  const members = keys.keys.map((): Expression[] => []);
  for (const [key, term] of terms) members[keys.positionOf(groupOf(key), 'the groups of sumBy')].push(term);
  const sums = members.map((group) => total(checkedTerms('sumBy', group)) as Scalar<E>);
  return new Keyed(keys, sums);
}

/** a[0]·b[0] + a[1]·b[1] + … */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number;
export function dot(a: ArrayLike<Expression>, b: ArrayLike<Expression>): Expression;
/** The same, matched by key. */
export function dot<K, A extends Expression, B extends Expression>(a: Keyed<K, A>, b: Keyed<K, B>): Scalar<A | B>;
export function dot(a: Many<Expression>, b: Many<Expression>): Expression {
  if (a instanceof Keyed && b instanceof Keyed) return total(termsOf('dot', mul(a, b)));
  const left = checkedTerms('the first array of dot', checkedList(a, 'The first argument of dot'));
  const right = checkedTerms('the second array of dot', checkedList(b, 'The second argument of dot', left.length));
  return total(left.map((factor, i) => product(factor, right[i])));
}

function extreme(name: string, op: Op, given: readonly unknown[]): Expression {
  const terms = someTermsOf(name, given);
  const pick = op === Op.Min ? Math.min : Math.max;
  if (terms.every((term) => typeof term === 'number')) return terms.reduce((a, b) => pick(a, b));
  return terms.length === 1 ? terms[0] : list(op, terms);
}

/** The least of some values, or of all the elements of some arrays. Not smooth where two are equal. */
export function min<A extends Many<Expression>[]>(...terms: A): Scalar<A> {
  return extreme('min', Op.Min, terms) as Scalar<A>;
}

/** The greatest of some values, or of all the elements of some arrays. Not smooth where two are equal. */
export function max<A extends Many<Expression>[]>(...terms: A): Scalar<A> {
  return extreme('max', Op.Max, terms) as Scalar<A>;
}

function extremeOfEach(name: string, op: Op): Elementwise {
  const ofEach = elementwise<Elementwise>(name, (...terms) => extreme(name, op, terms));
  return ((...operands: Expression[]) => {
    if (operands.length > 1) return ofEach(...operands);
    throw modelError(
      `${name} takes two or more arguments. For one value of an array, write ${name.slice(0, 3)}(array).`,
    );
  }) as Elementwise;
}

/** The least of its arguments, element by element. */
export const minimum = extremeOfEach('minimum', Op.Min);
/** The greatest of its arguments, element by element. */
export const maximum = extremeOfEach('maximum', Op.Max);

/** log(exp(a) + exp(b) + …) over some values or all the elements of some arrays, without overflow: a smooth `max`. */
export function logSumExp<A extends Many<Expression>[]>(...terms: A): Scalar<A> {
  const all = someTermsOf('logSumExp', terms);
  // By halves, so that the chain rule passes through few levels.
  const over = (from: number, to: number): Expression => {
    const middle = (from + to) >> 1;
    return middle === from ? all[from] : applied(Op.LogSumExp, over(from, middle), over(middle, to));
  };
  return over(0, all.length) as Scalar<A>;
}

/** The sum of the squares of all the elements. */
export function sumSquares<A extends Many<Expression>>(terms: A): Scalar<A> {
  return total(termsOf('sumSquares', terms).map((term) => pow(term, 2))) as Scalar<A>;
}

/** The p-norm of all the elements, for p from 1 to Infinity. Not smooth at 0, nor for p < 2 where an element is 0. */
export function norm<A extends Many<Expression>>(terms: A, p?: number): Scalar<A>;
export function norm(terms: Many<Expression>, p = 2): Expression {
  if (typeof p !== 'number' || !(p >= 1)) {
    throw modelError(`The order of a norm must be a number from 1 to Infinity, not ${describe(p)}.`);
  }
  const elements = termsOf('norm', terms);
  if (p === 2) return sqrt(sumSquares(elements));
  const sizes = elements.map((term) => abs(term));
  if (p === Infinity) return sizes.length === 0 ? 0 : max(sizes);
  return pow(total(sizes.map((size) => pow(size, p))), 1 / p);
}
