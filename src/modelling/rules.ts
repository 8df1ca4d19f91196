// Statements of logic about binary variables and relations.
import { describe, modelError } from '../core/checks.js';
import { elementwise, isCollection, leavesOf } from './collections.js';
import { Formula, nameOfHandle, Variable } from './handles.js';
import { INSPECT } from './keyed.js';
import { Relation } from './relations.js';
import type { Broadcast, Many } from './shapes.js';

/** What is true or false at each point. A binary variable is true where it is 1. */
export type Condition = Variable | Relation | Rule | boolean;

/** Rules within rules are taken apart by recursion. */
const DEEPEST = 500;

/** A statement about conditions. It binds a model only once it is passed to `subjectTo`. */
export class Rule {
  // Makes the type nominal, so that no other object passes for a rule.
  declare private readonly brand: never;
  /** @internal It says that at least so many of the parts hold or, if it is negated, that fewer do. */
  readonly least: number;
  /** @internal */
  readonly parts: readonly Condition[];
  /** @internal */
  readonly isNegated: boolean;
  readonly #depth: number;

  /** @internal */
  constructor(least: number, parts: readonly Condition[], isNegated = false) {
    this.least = least;
    this.parts = parts;
    this.isNegated = isNegated;
    this.#depth = 1 + parts.reduce((most, part) => Math.max(most, part instanceof Rule ? part.#depth : 0), 0);
    if (this.#depth > DEEPEST)
      throw modelError(`A rule is nested more than ${DEEPEST} deep. Give anyOf or allOf one array of conditions.`);
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'rule';
  }

  /** In the functions that state it. */
  toString(): string {
    const { least, parts, isNegated } = this;
    const list = parts.map(String).join(', ');
    if (isNegated) return least === 1 && parts.length === 1 ? `not(${list})` : `atMost(${least - 1}, ${list})`;
    return least === 1 ? `anyOf(${list})` : least === parts.length ? `allOf(${list})` : `atLeast(${least}, ${list})`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

export function isBinary({ integer, lower, upper }: Variable): boolean {
  return integer && lower >= 0 && upper <= 1;
}

function checkedCondition(name: string, given: unknown): Condition {
  if (given instanceof Rule || typeof given === 'boolean') return given;
  if (given instanceof Relation ? !given.partner : given instanceof Variable && isBinary(given))
    return given as Condition;
  const what =
    given instanceof Formula ? nameOfHandle(given) : given instanceof Relation ? given.toString() : describe(given);
  throw modelError(`${name} takes binary variables, comparisons such as le(a, b), and rules, not ${what}.`);
}

function conditionsOf(name: string, given: readonly unknown[]): Condition[] {
  if (given.length > 1 && given.some(isCollection)) {
    throw modelError(
      `${name} takes single conditions or one array, as more could mean two things. For one rule about them all, ` +
        'put them in one array. For a rule about each element, use map, or "and" and "or" in a template.',
    );
  }
  return leavesOf(given).map((each) => checkedCondition(name, each));
}

function checkedCount(name: string, count: unknown): number {
  if (Number.isInteger(count) && (count as number) >= 0) return count as number;
  throw modelError(`The count of ${name} must be a whole number from 0 up, not ${describe(count)}.`);
}

/** The condition does not hold; element by element. */
export const not: {
  (condition: Condition): Rule;
  <A extends Many<Condition>>(conditions: A): Broadcast<[A], Rule>;
} = elementwise('not', (condition: unknown) => new Rule(1, [checkedCondition('not', condition)], true));

/**
 * Where the first condition holds, so does the second; element by element.
 *
 * @example model.subjectTo('minimum load', implies(running, ge(output, 20)));
 */
export const implies: {
  (premise: Condition, conclusion: Condition): Rule;
  <A extends [premise: Many<Condition>, conclusion: Many<Condition>]>(...conditions: A): Broadcast<A, Rule>;
} = elementwise('implies', (premise: unknown, conclusion: unknown) =>
  anyOf(not(checkedCondition('implies', premise)), checkedCondition('implies', conclusion)),
);

/** At least one holds, of some conditions or of the elements of one array. */
export function anyOf(...conditions: Condition[] | [Many<Condition>]): Rule {
  return new Rule(1, conditionsOf('anyOf', conditions));
}

/** They all hold. */
export function allOf(...conditions: Condition[] | [Many<Condition>]): Rule {
  const parts = conditionsOf('allOf', conditions);
  return new Rule(parts.length, parts);
}

/** At least `count` of them hold. */
export function atLeast(count: number, ...conditions: Condition[] | [Many<Condition>]): Rule {
  return new Rule(checkedCount('atLeast', count), conditionsOf('atLeast', conditions));
}

/** At most `count` of them hold. */
export function atMost(count: number, ...conditions: Condition[] | [Many<Condition>]): Rule {
  return new Rule(checkedCount('atMost', count) + 1, conditionsOf('atMost', conditions), true);
}
