import { describe, modelError } from '../core/checks.js';
import { sub } from './functions.js';
import { Op } from '../graph/graph.js';
import { checkedExpression, type Expression, Variable } from './handles.js';
import { binary, checkPair, hasVariables, list } from './operands.js';

/** A statement about expressions. It binds a model only once it is passed to `subjectTo`. */
export class Relation {
  // Makes the type nominal, so that no other object passes for a relation.
  declare private readonly brand: never;
  /** @internal */
  readonly body: Expression;
  /** @internal */
  readonly lower: number;
  /** @internal */
  readonly upper: number;
  /** @internal The variable that the body complements. */
  readonly partner: Variable | undefined;

  /** @internal */
  constructor(lower: number, body: Expression, upper: number, partner?: Variable) {
    this.lower = lower;
    this.body = body;
    this.upper = upper;
    this.partner = partner;
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'relation';
  }
}

/** `sign` is that of a − b. The side without variables, or else b, becomes the bound, which fixes the dual's sign. */
function compare(a: Expression, b: Expression, sign: number): Relation {
  const boundIsLeft = typeof b !== 'number' && (typeof a === 'number' || (!hasVariables(a) && hasVariables(b)));
  if (boundIsLeft) return compare(b, a, -sign);
  const bound = typeof b === 'number' ? b : 0;
  return new Relation(sign < 0 ? -Infinity : bound, typeof b === 'number' ? a : sub(a, b), sign > 0 ? Infinity : bound);
}

/** a = b */
export function eq(a: Expression, b: Expression): Relation {
  checkPair('eq', a, b);
  return compare(a, b, 0);
}

/** a ≤ b */
export function le(a: Expression, b: Expression): Relation {
  checkPair('le', a, b);
  return compare(a, b, -1);
}

/** a ≥ b */
export function ge(a: Expression, b: Expression): Relation {
  checkPair('ge', a, b);
  return compare(a, b, 1);
}

/** lower ≤ body ≤ upper, as one constraint. */
export function between(lower: number, body: Expression, upper: number): Relation {
  for (const end of [lower, upper]) {
    if (typeof end !== 'number' || Number.isNaN(end)) {
      throw modelError(`The ends of a range must be numbers, not ${describe(end)}. Otherwise write two constraints.`);
    }
  }
  return new Relation(lower, checkedExpression(body, 'The middle of a range'), upper);
}

/**
 * `body` is ≥ 0 where `variable` is at its lower bound, ≤ 0 where it is at its upper bound, and 0 between.
 * With only the bound `variable` ≥ 0, that is: both are ≥ 0 and at least one is 0.
 */
export function complements(body: Expression, variable: Variable): Relation {
  checkedExpression(body, 'The left side of a complementarity');
  if (!(variable instanceof Variable)) {
    throw modelError(`The right side of a complementarity must be a variable, not ${describe(variable)}.`);
  }
  return new Relation(-Infinity, body, Infinity, variable);
}

/** `then` where `condition` holds and `otherwise` elsewhere. The two should meet smoothly. */
export function ifElse(condition: Relation, then: Expression, otherwise: Expression): Expression {
  if (!(condition instanceof Relation) || condition.partner) {
    throw modelError(`The condition of ifElse must be a comparison such as le(a, b), not ${describe(condition)}.`);
  }
  const branches = [then, otherwise].map((branch) => checkedExpression(branch, 'A branch of ifElse'));
  const { lower, body, upper } = condition;
  if (typeof body === 'number') return lower <= body && body <= upper ? then : otherwise;

  const tests = [];
  if (lower > -Infinity) tests.push(binary(Op.LessEqual, lower, body));
  if (upper < Infinity) tests.push(binary(Op.LessEqual, body, upper));
  if (tests.length === 0) return then;
  return list(Op.If, [tests.reduce((a, b) => binary(Op.And, a, b)), ...branches]);
}
