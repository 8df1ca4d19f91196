import { checkedList, describe, isList, modelError } from '../core/checks.js';
import { Op } from '../graph/graph.js';
import { OPERATIONS } from '../graph/table.js';
import { checkedExpression, type Expression, Formula, isExpression } from './handles.js';
import { binary, checkPair, list } from './operands.js';

// Every function here gives a plain number when its arguments are numbers, so one piece of code can both state a
// model's equations and simulate them.

type Unary = (a: Expression) => Expression;

function unary(op: Op, name = OPERATIONS[op].name): Unary {
  const { value } = OPERATIONS[op];
  const subject = `The argument of ${name}`;
  return (a) => {
    checkedExpression(a, subject);
    return typeof a === 'number' ? value(a, 0) : new Formula(a.draft, a.draft.graph.unary(op, a.node), a.hasVariables);
  };
}

function checkedTerms(name: string, terms: ArrayLike<unknown>): Expression[] {
  const checked = new Array<Expression>(terms.length);
  for (let i = 0; i < terms.length; i++) {
    const term = terms[i];
    checked[i] = isExpression(term) ? term : checkedExpression(term, `Term ${i} of ${name}`);
  }
  return checked;
}

function total(terms: readonly Expression[]): Expression {
  const operands: Expression[] = [];
  let constant = 0;
  for (const term of terms) {
    if (typeof term === 'number') constant += term;
    else operands.push(term);
  }
  if (constant !== 0 || operands.length === 0) operands.push(constant);
  if (operands.length === 1) return operands[0];
  return operands.length === 2 ? binary(Op.Add, operands[0], operands[1]) : list(Op.Sum, operands);
}

function product(a: Expression, b: Expression): Expression {
  if (typeof a === 'number' && typeof b === 'number') return a * b;
  // A zero coefficient leaves no entry in the Jacobian.
  if (a === 0 || b === 0) return 0;
  return a === 1 ? b : b === 1 ? a : binary(Op.Multiply, a, b);
}

/** a + b + … */
export function add(...terms: Expression[]): Expression {
  return total(checkedTerms('add', terms));
}

/** a − b */
export function sub(a: Expression, b: Expression): Expression {
  checkPair('sub', a, b);
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  return b === 0 ? a : binary(Op.Subtract, a, b);
}

/** a · b · … */
export function mul(...factors: Expression[]): Expression {
  return checkedTerms('mul', factors).reduce(product, 1);
}

/** a / b */
export function div(a: Expression, b: Expression): Expression {
  checkPair('div', a, b);
  if (typeof a === 'number' && typeof b === 'number') return a / b;
  if (b === 0) throw modelError(`Cannot divide ${a.toString()} by 0.`);
  return b === 1 ? a : binary(Op.Divide, a, b);
}

/** a to the power b */
export function pow(a: Expression, b: Expression): Expression {
  checkPair('pow', a, b);
  if (typeof a === 'number' && typeof b === 'number') return a ** b;
  return b === 0 ? 1 : b === 1 ? a : binary(Op.Power, a, b);
}

/** The angle of the point (x, y), as `Math.atan2` gives it. */
export function atan2(y: Expression, x: Expression): Expression {
  checkPair('atan2', y, x);
  return typeof y === 'number' && typeof x === 'number' ? Math.atan2(y, x) : binary(Op.Atan2, y, x);
}

/** The sum of the elements of an array or other iterable; 0 if it has none. */
export function sum(terms: Iterable<Expression>): Expression;
/** The sum of `term` over those elements. */
export function sum<T>(items: Iterable<T>, term: (item: T, index: number) => Expression): Expression;
/** term(0) + … + term(count − 1) */
export function sum(count: number, term: (index: number) => Expression): Expression;
export function sum(items: Iterable<unknown> | number, term?: (item: never, index: number) => Expression): Expression {
  if (term !== undefined && typeof term !== 'function') throw modelError('sum takes one array. Write add(a, b, …).');
  const counted = term && Number.isInteger(items) && (items as number) >= 0;
  if (!counted && !(Symbol.iterator in Object(items))) {
    throw modelError(`sum takes an array, or a count and a function, not ${describe(items)}.`);
  }
  const elements = Array.from((counted ? Array(items).keys() : items) as Iterable<never>);
  return total(checkedTerms('sum', term ? elements.map((item, i) => term(item, i)) : elements));
}

/** a[0]·b[0] + a[1]·b[1] + … */
export function dot(a: ArrayLike<Expression>, b: ArrayLike<Expression>): Expression {
  const left = checkedTerms('the first array of dot', checkedList(a, 'The first argument of dot'));
  const right = checkedTerms('the second array of dot', checkedList(b, 'The second argument of dot', left.length));
  return total(left.map((factor, i) => product(factor, right[i])));
}

function extreme(name: 'min' | 'max', op: Op, given: readonly (Expression | ArrayLike<Expression>)[]): Expression {
  const terms = checkedTerms(
    name,
    given.flatMap((term) => (isList(term) ? Array.from(term) : [term])),
  );
  if (terms.length === 0) throw modelError(`${name} needs at least one term.`);
  if (terms.every((term) => typeof term === 'number')) return terms.reduce((a, b) => Math[name](a, b));
  return terms.length === 1 ? terms[0] : list(op, terms);
}

/** The least of some expressions, or of an array of them. Not smooth where two are equal. */
export function min(...terms: (Expression | ArrayLike<Expression>)[]): Expression {
  return extreme('min', Op.Min, terms);
}

/** The greatest of some expressions, or of an array of them. Not smooth where two are equal. */
export function max(...terms: (Expression | ArrayLike<Expression>)[]): Expression {
  return extreme('max', Op.Max, terms);
}

/** −a */
export const neg = unary(Op.Negate, 'neg');
/** |a|. Not smooth at 0. */
export const abs = unary(Op.Abs);
export const sqrt = unary(Op.Sqrt);
export const exp = unary(Op.Exp);
/** The natural logarithm. */
export const log = unary(Op.Log);
export const log10 = unary(Op.Log10);
/** 1 / (1 + exp(−a)), without overflow. */
export const logistic = unary(Op.Logistic);
export const sin = unary(Op.Sin);
export const cos = unary(Op.Cos);
export const tan = unary(Op.Tan);
export const asin = unary(Op.Asin);
export const acos = unary(Op.Acos);
export const atan = unary(Op.Atan);
export const sinh = unary(Op.Sinh);
export const cosh = unary(Op.Cosh);
export const tanh = unary(Op.Tanh);
export const asinh = unary(Op.Asinh);
export const acosh = unary(Op.Acosh);
export const atanh = unary(Op.Atanh);
