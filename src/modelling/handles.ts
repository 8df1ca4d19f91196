import { checkedNumber, describe, modelError } from '../core/checks.js';
import type { Draft } from './draft.js';
import { INSPECT } from './keyed.js';
import { constraintText, formulaText } from './text.js';

/** Anything that has a value in a model: a number, a variable, a parameter, or a formula made of them. */
export type Expression = number | Formula;

/** A function of one model's variables and parameters. It never changes, and may be used in many places. */
export class Formula {
  // Makes the type nominal, so that no other object passes for a formula.
  declare private readonly brand: never;
  /** @internal */
  readonly draft: Draft;
  /** @internal */
  readonly node: number;
  /** @internal */
  readonly hasVariables: boolean;

  /** @internal */
  constructor(draft: Draft, node: number, hasVariables: boolean) {
    this.draft = draft;
    this.node = node;
    this.hasVariables = hasVariables;
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'formula';
  }

  /** @internal JavaScript's own operators would give NaN or a string, and the fault would surface far away. */
  valueOf(): never {
    throw modelError(
      `JavaScript's operators and Math functions do not work on ${nameOfHandle(this)}. ` +
        'Write expr`${a} + ${b}` or add(a, b), or read a number with result.value(…).',
    );
  }

  /** As mathematics, shortened if it is large. JSON has the same text. */
  toString(): string {
    return formulaText(this.draft, this.node);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  toJSON(): string {
    return this.toString();
  }
}

/** An unknown of a model. Its bounds and start may be changed between solves. */
export class Variable extends Formula {
  /** Its place in `model.variables` and in `result.x`. */
  readonly index: number;

  /** @internal */
  constructor(draft: Draft, index: number) {
    super(draft, draft.graph.variable(index), true);
    this.index = index;
  }

  get name(): string {
    return this.draft.variableNames[this.index];
  }

  /** Whether it takes whole values only. */
  get integer(): boolean {
    return this.draft.integer[this.index] === 1;
  }

  /** -Infinity for none. */
  get lower(): number {
    return this.draft.lower[this.index];
  }

  set lower(value: number) {
    if (checkedNumber(value, 'The lower bound', this.name, -Infinity) < 0) this.checkMayWiden();
    this.draft.lower[this.index] = value;
  }

  /** Infinity for none. */
  get upper(): number {
    return this.draft.upper[this.index];
  }

  set upper(value: number) {
    if (checkedNumber(value, 'The upper bound', this.name, Infinity) > 1) this.checkMayWiden();
    this.draft.upper[this.index] = value;
  }

  /** Where a solve begins. Once set, it takes the place of the previous solution in the next re-solve. */
  get start(): number {
    return this.draft.start[this.index];
  }

  set start(value: number) {
    this.draft.start[this.index] = checkedNumber(value, 'The start', this.name);
    this.draft.startStamp[this.index] = ++this.draft.startChanges;
  }

  /** Sets both bounds to `value`. */
  fix(value: number): void {
    this.lower = this.upper = checkedNumber(value, 'The fixed value', this.name);
  }

  private checkMayWiden(): void {
    if (!this.draft.switches.has(this.index)) return;
    throw modelError(`${this.name} must stay between 0 and 1, since a rule or an indicator takes it to be binary.`);
  }
}

/** A number in a model that may be changed between solves, without compiling again. */
export class Parameter extends Formula {
  /** Its place in `model.parameters`. */
  readonly index: number;

  /** @internal */
  constructor(draft: Draft, index: number) {
    super(draft, draft.graph.parameter(index), false);
    this.index = index;
  }

  get name(): string {
    return this.draft.parameterNames[this.index];
  }

  get value(): number {
    return this.draft.parameters[this.index];
  }

  set value(value: number) {
    this.draft.parameters[this.index] = checkedNumber(value, 'The value', this.name);
  }
}

/**
 * A row of a model, held as lower ≤ body ≤ upper. A side that is a plain number is the bound; otherwise the body is the
 * difference of the sides and the bound is 0. The bounds may be changed between solves.
 */
export class Constraint {
  declare private readonly brand: never;
  /** @internal */
  readonly draft: Draft;
  /** Its present place in `model.constraints` and in `result.duals`; -1 once it is removed. */
  readonly index: number;
  /** @internal Set when it is removed. */
  declare readonly formerName?: string;

  /** @internal */
  constructor(draft: Draft, index: number) {
    this.draft = draft;
    this.index = index;
  }

  get name(): string {
    return this.formerName ?? this.draft.rowNames[this.index];
  }

  /** -Infinity for none. */
  get lower(): number {
    return this.draft.rowLower[rowOf(this)];
  }

  set lower(value: number) {
    this.checkBoundable(value > -Infinity && 'under');
    this.draft.rowLower[this.index] = checkedNumber(value, 'The lower bound', this.name, -Infinity);
  }

  /** Infinity for none. */
  get upper(): number {
    return this.draft.rowUpper[rowOf(this)];
  }

  set upper(value: number) {
    this.checkBoundable(value < Infinity && 'over');
    this.draft.rowUpper[this.index] = checkedNumber(value, 'The upper bound', this.name, Infinity);
  }

  private checkBoundable(side: 'under' | 'over' | false): void {
    const free = this.lower === -Infinity && this.upper === Infinity;
    if (free && this.draft.complements.some(({ row }) => row === this.index)) {
      throw modelError(`${this.name} is a complementarity, which takes its bounds from its variable.`);
    }
    if (free && this.draft.indicatorOf(this.index)) {
      throw modelError(`${this.name} is an indicator constraint, whose bounds cannot change. Use a parameter in it.`);
    }
    const soft = this.draft.softs.get(this);
    if (soft && side && soft[side] === undefined) {
      throw modelError(`${this.name} was made soft without a limit on that side. Add another constraint for it.`);
    }
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'constraint';
  }

  /** As mathematics, after its name. JSON has the same text. */
  toString(): string {
    return this.index < 0 ? `${this.name}: removed` : constraintText(this.draft, this.index);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  toJSON(): string {
    return this.toString();
  }
}

export function isExpression(value: unknown): value is Expression {
  return value instanceof Formula || (typeof value === 'number' && !Number.isNaN(value));
}

export function checkedExpression(value: unknown, subject: string): Expression {
  if (isExpression(value)) return value;
  const hint = typeof value === 'string' ? ' A template needs its tag: expr`…`, with no brackets between.' : '';
  throw modelError(`${subject} must be a number, variable, parameter or formula, not ${describe(value)}.${hint}`);
}

/** For messages. */
export function nameOfHandle(handle: Formula | Constraint): string {
  if (handle instanceof Constraint) return `constraint ${handle.name}`;
  const kind = handle instanceof Variable ? 'variable' : handle instanceof Parameter ? 'parameter' : 'the formula';
  return `${kind} ${handle.toString()}`;
}

export function checkOwner(draft: Draft, handle: Formula | Constraint): void {
  if (handle.draft !== draft) throw modelError(`Cannot use ${nameOfHandle(handle)} here: it belongs to another model.`);
}

export function checkedConstraint(draft: Draft, given: unknown, method: string): Constraint {
  if (!(given instanceof Constraint)) {
    throw modelError(`${method} takes a constraint, as subjectTo returns it, not ${describe(given)}.`);
  }
  checkOwner(draft, given);
  rowOf(given);
  return given;
}

function rowOf({ index, name }: Constraint): number {
  if (index >= 0) return index;
  throw modelError(`The constraint ${name} has been removed. To bring it back, pass its relation to subjectTo again.`);
}

/** The graph node of `expression` in `draft`. */
export function nodeOf(draft: Draft, expression: Expression): number {
  if (typeof expression !== 'number') {
    checkOwner(draft, expression);
    return expression.node;
  }
  if (!Number.isFinite(expression)) throw modelError(`A formula cannot hold ${expression}; only a bound may.`);
  return draft.graph.constant(expression);
}
