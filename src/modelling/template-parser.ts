import { KarushError } from '../core/errors.js';
import { describe } from '../core/checks.js';
import { elementwise, isCollection, wrongCount } from './collections.js';
import * as functions from './functions.js';
import { isExpression } from './handles.js';
import { between, complements, eq, ge, ifElse, le, Relation } from './relations.js';
import { allOf, anyOf, atLeast, atMost, implies, not, Rule } from './rules.js';
import { SparseMatrix } from './sparse.js';
import type { TemplateSource, Token } from './template-tokens.js';

/** A parsed piece of a template, which builds its meaning from the values interpolated in one call. */
export type Build = (values: readonly unknown[]) => unknown;

type Callable = (...operands: never[]) => unknown;

const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['π', Math.PI],
  ['Infinity', Infinity],
]);
const OPERATORS: Record<string, Callable> = {
  '+': functions.add,
  '-': functions.sub,
  '*': functions.mul,
  '@': functions.matmul,
  '/': functions.div,
  '^': functions.pow,
  and: elementwise('and', allOf, 2),
  or: elementwise('or', anyOf, 2),
};
const RULES: Record<string, Callable> = { allOf, anyOf, atLeast, atMost };
const COMPARISONS: Record<string, Callable> = { '=': eq, '<=': le, '>=': ge };
/** In a condition, a < b is the negation of a >= b. */
const OPPOSITES: Record<string, Callable> = { '<': ge, '>': le };
/** How many arguments a function may take, where its `length` does not say. One of length 0 takes any number. */
const ARGUMENTS: Record<string, number[]> = { sum: [1], norm: [1, 2], atLeast: [0], atMost: [0] };

/** Brackets, signs and powers within each other. Each level takes about twenty frames of the stack. */
const DEEPEST = 200;

/**
 * rule     = any ("->" rule)?
 * any      = all ("or" all)*
 * all      = negated ("and" negated)*
 * negated  = "not" negated | relation | sum
 * relation = sum ("=" | "<=" | ">=" | "<" | ">" | "complements") sum | sum "<=" sum "<=" sum | sum ">=" sum ">=" sum
 * sum      = product (("+" | "-") product)*
 * product  = signed (("*" | "/" | "@") signed)*
 * signed   = ("+" | "-") signed | atom ("^" signed)?
 * atom     = number | value | "pi" | "(" sum ")" | (name | value) "(" arguments ")"
 *
 * In a constraint, brackets and arguments may hold rules too.
 */
export class TemplateParser {
  private position = 0;
  private depth = 0;
  private isConstraint = false;
  /** The pieces that are relations or rules, each with its sign or its function. */
  private readonly statements = new Map<Build, Token>();

  constructor(private readonly source: TemplateSource) {}

  wholeExpression(): Build {
    const build = this.sum();
    if (this.next.text in COMPARISONS) throw this.error('Only a constraint or a condition can hold a comparison.');
    this.expect('');
    return build;
  }

  wholeRelation(): Build {
    this.isConstraint = true;
    const build = this.rule();
    const sign = this.statements.get(build);
    if (!sign) throw this.unexpected('"=", "<=" or ">="');
    if (sign.text in OPPOSITES) throw this.error(`A constraint cannot be strict. Write "${sign.text}=".`, sign);
    this.expect('');
    return build;
  }

  private get next(): Token {
    return this.source.tokens[this.position];
  }

  private accept(...symbols: string[]): Token | undefined {
    if (this.next.kind !== 'symbol' || !symbols.includes(this.next.text)) return undefined;
    return this.source.tokens[this.position++];
  }

  /** The empty symbol is the end of the template. */
  private expect(symbol: string): void {
    if (symbol === '' ? this.next.kind === 'end' : this.accept(symbol)) return;
    throw this.unexpected(symbol === '' ? 'an operator' : `"${symbol}"`);
  }

  private error(message: string, token = this.next): KarushError {
    return this.source.errorAt(token.at, message);
  }

  private unexpected(wanted: string, afterOperand = true): KarushError {
    const { kind, text } = this.next;
    if (kind === 'end') return this.error(`The template ends where ${wanted} should be.`);
    if (afterOperand && (kind !== 'symbol' || text === '(')) {
      return this.error('An operator is missing here. A product needs its "*".');
    }
    return this.error(`Expected ${wanted}, not "${text}".`);
  }

  /** Calls `action` on the operands, and blames `token` for what it refuses. */
  private apply(token: Token, action: Callable, operands: Build[]): Build {
    return (values) => {
      const given = operands.map((operand) => operand(values)) as never[];
      try {
        const built = action(...given);
        if (!Number.isNaN(built)) return built;
      } catch (error) {
        throw error instanceof KarushError ? this.error(error.message, token) : error;
      }
      const [what, ...point]: unknown[] = token.kind === 'hole' ? given : [token.text, ...given];
      throw this.error(
        `"${typeof what === 'function' ? what.name : what}" is undefined for ${point.join(' and ')}.`,
        token,
      );
    };
  }

  private state(token: Token, action: Callable, operands: Build[]): Build {
    const build = this.apply(token, action, operands);
    this.statements.set(build, token);
    return build;
  }

  /** Every circle of the grammar passes through here. */
  private nested(parse: () => Build): Build {
    if (++this.depth > DEEPEST) throw this.error(`The formula is nested more than ${DEEPEST} deep.`);
    const build = parse();
    this.depth--;
    return build;
  }

  private inner(): Build {
    return this.isConstraint ? this.rule() : this.sum();
  }

  private rule(): Build {
    const all = (): Build => this.chain(['and'], () => this.negated(), this.state);
    const premise = this.chain(['or'], all, this.state);
    const arrow = this.accept('->');
    return arrow ? this.state(arrow, implies, [premise, this.nested(() => this.rule())]) : premise;
  }

  private negated(): Build {
    const word = this.accept('not');
    return word ? this.state(word, not, [this.nested(() => this.negated())]) : this.relation();
  }

  private relation(): Build {
    const left = this.sum();
    const sign = this.accept('=', '<=', '>=', '<', '>', 'complements');
    if (!sign) return left;
    const right = this.sum();
    if (sign.text === 'complements') return this.state(sign, complements, [left, right]);
    if (sign.text in OPPOSITES) {
      if (this.next.text in COMPARISONS || this.next.text in OPPOSITES) {
        throw this.error(`A range cannot be strict. Write "${sign.text}=".`, sign);
      }
      return this.state(sign, not, [this.apply(sign, OPPOSITES[sign.text], [left, right])]);
    }

    const second = this.accept('=', '<=', '>=');
    if (!second) return this.state(sign, COMPARISONS[sign.text], [left, right]);
    if (second.text !== sign.text || sign.text === '=') throw this.error('A range needs two "<=" or two ">=".', second);
    const last = this.sum();
    return this.state(sign, between, sign.text === '<=' ? [left, right, last] : [last, right, left]);
  }

  private sum(): Build {
    return this.chain(['+', '-'], () => this.product());
  }

  private product(): Build {
    return this.chain(['*', '/', '@'], () => this.operand());
  }

  /** Built in a loop, so that the stack sets no limit to its length. */
  private chain(symbols: string[], operand: () => Build, join = this.apply): Build {
    const first = operand();
    const links: Build[] = [];
    // Each link reads this before it builds its other operand, which may call the same template.
    let soFar: unknown;
    for (let token = this.accept(...symbols); token; token = this.accept(...symbols)) {
      links.push(join.call(this, token, OPERATORS[token.text], [() => soFar, operand()]));
    }
    if (links.length === 0) return first;
    const build: Build = (values) => {
      let built = first(values);
      for (const link of links) {
        soFar = built;
        built = link(values);
      }
      soFar = undefined;
      return built;
    };
    const sign = this.statements.get(links.at(-1)!);
    if (sign) this.statements.set(build, sign);
    return build;
  }

  private operand(): Build {
    return this.nested(() => this.signed());
  }

  private signed(): Build {
    const sign = this.accept('+', '-');
    if (sign) return sign.text === '+' ? this.operand() : this.apply(sign, functions.neg, [this.operand()]);
    const base = this.atom();
    const caret = this.accept('^');
    return caret ? this.apply(caret, functions.pow, [base, this.operand()]) : base;
  }

  private atom(): Build {
    if (this.accept('(')) {
      const inner = this.inner();
      this.expect(')');
      return inner;
    }
    const token = this.next;
    if (token.kind === 'symbol' || token.kind === 'end') throw this.unexpected('a number, a ${value} or "("', false);
    this.position++;
    if (token.kind === 'hole') return this.next.text === '(' ? this.userCall(token) : this.hole(token);
    const constant = token.kind === 'number' ? token.value : CONSTANTS.get(token.text);
    if (constant !== undefined) return () => constant;
    if (this.accept('(')) return token.text === 'if' ? this.conditional(token) : this.call(token);
    throw this.error(`"${token.text}" means nothing here. To use a value, write \${${token.text}}.`, token);
  }

  private hole(token: Token): Build {
    return (values) => {
      const value = values[token.value];
      if (isExpression(value) || isCollection(value) || value instanceof SparseMatrix) return value;
      if (this.isConstraint && (value instanceof Relation || value instanceof Rule || typeof value === 'boolean'))
        return value;
      throw this.error(`This value must be a number, variable, parameter or formula, not ${describe(value)}.`, token);
    };
  }

  private call(name: Token): Build {
    const table: Record<string, Callable> = this.isConstraint ? { ...functions, ...RULES } : functions;
    if (!Object.hasOwn(table, name.text)) {
      throw this.error(`There is no function "${name.text}". There are ${Object.keys(table).join(', ')} and if.`, name);
    }
    const operands = this.arguments();
    this.checkCount(name, name.text, ARGUMENTS[name.text] ?? [table[name.text].length], operands.length);
    return (name.text in RULES ? this.state : this.apply).call(this, name, table[name.text], operands);
  }

  /** A value that is called: a table, or any function of expressions. */
  private userCall(token: Token): Build {
    const missingOperator = this.unexpected('an operator');
    this.expect('(');
    const operands = this.arguments();
    const callee: Build = (values) => {
      const f = values[token.value];
      if (typeof f !== 'function') throw missingOperator;
      this.checkCount(token, f.name || 'This function', [f.length], operands.length);
      return f;
    };
    return this.apply(token, (f: Callable, ...given) => f(...given), [callee, ...operands]);
  }

  private checkCount(token: Token, name: string, wanted: number[], count: number): void {
    if (wanted[0] !== 0 && !wanted.includes(count)) throw this.error(wrongCount(name, wanted, count), token);
  }

  /** Up to and with the closing bracket. */
  private arguments(): Build[] {
    const operands = [this.inner()];
    while (this.accept(',')) operands.push(this.inner());
    this.expect(')');
    return operands;
  }

  private conditional(name: Token): Build {
    const left = this.sum();
    const sign = this.accept('=', '<=', '>=', '<', '>');
    if (!sign) throw this.unexpected('a comparison');
    const condition = this.apply(sign, COMPARISONS[sign.text] ?? OPPOSITES[sign.text], [left, this.sum()]);
    this.expect(',');
    const then = this.sum();
    this.expect(',');
    const otherwise = this.sum();
    this.expect(')');
    return this.apply(
      name,
      ifElse,
      sign.text in OPPOSITES ? [condition, otherwise, then] : [condition, then, otherwise],
    );
  }
}
