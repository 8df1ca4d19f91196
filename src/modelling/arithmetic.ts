// The functions that work element by element.
import { modelError } from '../core/checks.js';
import { Op } from '../graph/graph.js';
import { OPERATIONS } from '../graph/table.js';
import { broadcast, elementwise, isCollection } from './collections.js';
import { checkedExpression, type Expression, Formula } from './handles.js';
import { applied, checkedTerms, checkPair, product, total } from './operands.js';
import type { Elementwise } from './shapes.js';

function unary(op: Op, name = OPERATIONS[op].name): Elementwise<[a: unknown]> {
  const { value } = OPERATIONS[op];
  const subject = `The argument of ${name}`;
  const scalar = (a: Expression): Expression => {
    checkedExpression(a, subject);
    return typeof a === 'number' ? value(a, 0) : new Formula(a.draft, a.draft.graph.unary(op, a.node), a.hasVariables);
  };
  // Like those of Math, it ignores further arguments, so that it can be any kind of callback: sum(x, exp).
  return ((a: Expression) => (isCollection(a) ? broadcast(name, scalar, [a]) : scalar(a))) as Elementwise<[a: unknown]>;
}

/** `shortcut` gives what needs no new node, or else undefined. */
function binary(
  op: Op,
  name = OPERATIONS[op].name,
  shortcut?: (a: Expression, b: Expression) => Expression | undefined,
): Elementwise<[a: unknown, b: unknown]> {
  return elementwise(name, (a: Expression, b: Expression) => {
    checkPair(name, a, b);
    return shortcut?.(a, b) ?? applied(op, a, b);
  });
}

/** a + b + … */
export const add: Elementwise = elementwise('add', (...terms) => total(checkedTerms('add', terms)));
/** a − b */
export const sub = binary(Op.Subtract, 'sub', (a, b) => (b === 0 ? a : undefined));
/** a · b · …, element by element. `matmul` is the product of matrices. */
export const mul: Elementwise = elementwise('mul', (...factors) => checkedTerms('mul', factors).reduce(product, 1));
/** a / b */
export const div = binary(Op.Divide, 'div', (a, b) => {
  if (b === 0 && typeof a !== 'number') throw modelError(`Cannot divide ${a.toString()} by 0.`);
  return b === 1 ? a : undefined;
});
/** a to the power b */
export const pow = binary(Op.Power, 'pow', (a, b) => (b === 0 ? 1 : b === 1 ? a : undefined));
/** The angle of the point (b, a), as `Math.atan2` gives it. */
export const atan2 = binary(Op.Atan2);
/** sqrt(a² + b²), without overflow. Not smooth where both are 0. */
export const hypot = binary(Op.Hypot);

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
/** log(1 + a), with all its digits for a small a. */
export const log1p = unary(Op.Log1p);
/** exp(a) − 1, with all its digits for a small a. */
export const expm1 = unary(Op.Expm1);
/** log(1 + exp(a)), without overflow. */
export const softplus = unary(Op.Softplus);
/** The error function. */
export const erf = unary(Op.Erf);
/** 1 − erf(a), with all its digits for a large a. */
export const erfc = unary(Op.Erfc);
/** The logarithm of the gamma function, for a > 0. */
export const lgamma = unary(Op.Lgamma);
