import { errorAt, quoted } from '../text.js';
import { HEADING, SECTIONS, type Section } from './sections.js';

export interface Token {
  /** A "heading" has several words. One of a single word could be a name, and so is a "name" with a `section`. */
  readonly kind: 'heading' | 'name' | 'number' | 'relation' | 'symbol' | 'end';
  /** For a relation, "<", ">" or "=". */
  readonly text: string;
  readonly line: number;
  readonly startsLine: boolean;
  /** Where it begins in the text. */
  readonly at: number;
  /** The section that it opens, if it is a heading. */
  readonly section?: Section;
}

const SPACE = /\s+|\\[^\n]*/y;
const SYMBOL = /<?->|::|[-+*^:/[\]]/y;
const RELATION = /[<>]=?|=[<>=]?/y;
// A comma is taken in, to be refused as part of the number. "2d1" is twice the variable d1.
const NUMBER = String.raw`(\d+\.?\d*|\.\d+)(,\d[\d.]*)*(e[-+]?\d+|d[-+]\d+(?!\S))?`;

/** A name ends at white space and at any of `marks`, except inside a subscript. */
function patterns(number: string, marks: string): (readonly [Token['kind'], RegExp])[] {
  const letter = String.raw`[^${marks}^:[\]\\\s]`;
  return [
    ['symbol', SYMBOL],
    ['relation', RELATION],
    ['number', new RegExp(number, 'iy')],
    ['name', new RegExp(String.raw`${letter}+(\[[^[\]\s]*\]${letter}*){0,8}`, 'y')],
  ];
}

const USUAL = patterns(NUMBER, '-+<>=*');
/** Gurobi sets every token off with white space, and writes whatever names it is given, such as `a->b`, `1st` and `a*b`. */
const SPACED_NUMBER = String.raw`${NUMBER}(?![^\s\\:[\]])`;
const SPACED = { linear: patterns(SPACED_NUMBER, String.raw`\0`), quadratic: patterns(SPACED_NUMBER, '*') };
/** A word that opens a line and ends in a colon is a row's name, whatever signs it holds. */
const LABEL = /[^\s:\\]+(?=:\s)/y;
const BY_GUROBI = /^\\ LP format - for model browsing/m;

/** The tokens of an LP file, with one of lookahead. */
export class Tokens {
  current: Token;
  following: Token;
  readonly byGurobi: boolean;
  private position = 0;
  private line = 1;
  private lastLine = 0;
  private inBrackets = false;

  constructor(
    readonly text: string,
    readonly fileName: string,
  ) {
    this.byGurobi = BY_GUROBI.test(text.slice(0, 2000));
    this.current = this.scan();
    this.following = this.scan();
  }

  take(): Token {
    const taken = this.current;
    this.current = this.following;
    this.following = this.scan();
    return taken;
  }

  /** Takes the current token if it is this symbol. */
  accept(symbol: string): boolean {
    const found = this.current.kind === 'symbol' && this.current.text === symbol;
    if (found) this.take();
    return found;
  }

  /** Whether a sticky pattern matches right after a name. */
  isFollowedBy({ at, text }: Token, pattern: RegExp): boolean {
    pattern.lastIndex = at + text.length;
    return pattern.test(this.text);
  }

  /** For a token that starts a line. */
  indentOf({ at }: Token): number {
    return at - this.text.lastIndexOf('\n', at) - 1;
  }

  fail(cause: string, line = this.current.line): never {
    throw errorAt(this.fileName, line, cause);
  }

  expected(what: string): never {
    const { kind, text } = this.current;
    if (kind === 'end') this.fail(`expected ${what}, but the file ends, so it may be cut off.`);
    if (kind === 'symbol' && text.endsWith('->')) {
      this.fail('of indicator constraints, only the form "name: binary = 1 -> constraint" is read, with 0 or 1.');
    }
    return this.fail(`expected ${what}, but found ${quoted(text)}.`);
  }

  private scan(): Token {
    for (let space; (space = this.match(SPACE));) {
      for (let at = space[0].indexOf('\n'); at >= 0; at = space[0].indexOf('\n', at + 1)) this.line++;
    }
    const { line, position: at } = this;
    const startsLine = line !== this.lastLine;
    this.lastLine = line;
    const heading = startsLine && this.match(HEADING);
    if (heading) {
      const [text] = heading;
      const section = SECTIONS.find((key) => heading.groups![key]);
      return { kind: /[-\s]/.test(text) ? 'heading' : 'name', text, line, startsLine, at, section };
    }
    const label = startsLine && this.match(LABEL);
    if (label) return { kind: 'name', text: label[0], line, startsLine, at };
    for (const [kind, pattern] of this.byGurobi ? SPACED[this.inBrackets ? 'quadratic' : 'linear'] : USUAL) {
      const text = this.match(pattern)?.[0];
      if (text === '[' || text === ']') this.inBrackets = text === '[';
      if (text)
        return { kind, text: kind === 'relation' ? (/[<>]/.exec(text)?.[0] ?? '=') : text, line, startsLine, at };
    }
    return { kind: 'end', text: '', line, startsLine: true, at };
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text);
    if (found) this.position = pattern.lastIndex;
    return found;
  }
}
