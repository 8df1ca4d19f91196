import { describe, modelError } from '../core/checks.js';
import { Op } from '../graph/graph.js';
import { sub } from './arithmetic.js';
import { elementwise } from './collections.js';
import { checkedExpression, type Expression, Variable } from './handles.js';
import { INSPECT } from './keyed.js';
import { binary, checkPair, hasVariables, list } from './operands.js';
import type { Broadcast, Many } from './shapes.js';
import { comparisonText, relationText } from './text.js';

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

  /** As mathematics. */
  toString(): string {
    const { lower, body, upper, partner } = this;
    if (typeof body === 'number') return relationText(lower, String(body), upper, partner?.name);
    return comparisonText(body.draft, lower, body.node, upper, partner?.name);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

/** Relates its arguments element by element, and gives a relation for each. */
export interface Relate<Args extends unknown[] = [a: Expression, b: Expression]> {
  (...sides: Args): Relation;
  <A extends { [I in keyof Args]: Many<Args[I]> } & unknown[]>(...sides: A): Broadcast<A, Relation>;
}

/** `sign` is that of a − b. The side without variables, or else b, becomes the bound, which fixes the dual's sign. */
function compare(a: Expression, b: Expression, sign: number): Relation {
  const boundIsLeft = typeof b !== 'number' && (typeof a === 'number' || (!hasVariables(a) && hasVariables(b)));
  if (boundIsLeft) return compare(b, a, -sign);
  const bound = typeof b === 'number' ? b : 0;
  return new Relation(sign < 0 ? -Infinity : bound, typeof b === 'number' ? a : sub(a, b), sign > 0 ? Infinity : bound);
}

function comparison(name: string, sign: number): Relate {
  return elementwise(name, (a: Expression, b: Expression) => {
    checkPair(name, a, b);
    return compare(a, b, sign);
  });
}

/** a = b */
export const eq = comparison('eq', 0);
/** a ≤ b */
export const le = comparison('le', -1);
/** a ≥ b */
export const ge = comparison('ge', 1);
/** lower ≤ body ≤ upper, as one constraint. */
export const between: Relate<[lower: number, body: Expression, upper: number]> = elementwise('between', range);

function range(lower: number, body: Expression, upper: number): Relation {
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
export const complements: Relate<[body: Expression, variable: Variable]> = elementwise('complements', pair);

function pair(body: Expression, variable: Variable): Relation {
  checkedExpression(body, 'The left side of a complementarity');
  if (!(variable instanceof Variable)) {
    throw modelError(`The right side of a complementarity must be a variable, not ${describe(variable)}.`);
  }
  return new Relation(-Infinity, body, Infinity, variable);
}

/** `then` where `condition` holds and `otherwise` elsewhere. The two should meet smoothly. */
export const ifElse: {
  (condition: Relation, then: Expression, otherwise: Expression): Expression;
  <A extends [condition: Many<Relation>, then: Many<Expression>, otherwise: Many<Expression>]>(
    ...operands: A
  ): Broadcast<A, Expression>;
} = elementwise('ifElse', choice);

function choice(condition: Relation, then: Expression, otherwise: Expression): Expression {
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
