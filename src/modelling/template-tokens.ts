import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';

export interface Token {
  readonly kind: 'number' | 'word' | 'symbol' | 'hole' | 'end';
  readonly text: string;
  /** Where it begins in the template's source. */
  readonly at: number;
  /** A number's value, or which interpolated value a hole stands for. */
  readonly value: number;
}

/** How an interpolated value appears in a template's source. */
const HOLE = '${…}';
const SYNONYMS: Record<string, string> = {
  '**': '^',
  '==': '=',
  '≤': '<=',
  '≥': '>=',
  '−': '-',
  '·': '*',
  '→': '->',
  implies: '->',
  '⟂': 'complements',
  '⊥': 'complements',
};
const OPERATOR_WORDS = ['complements', 'implies', 'and', 'or', 'not'];
/** The most characters that an error shows on each side of its place. */
export const SHOWN = 200;

/** A mistake in a template. A stack trace leads only to the template's first line. */
export class TemplateError extends KarushError {
  readonly #linesDown: number;

  constructor(message: string, linesDown: number) {
    super(Code.ModelError, message);
    this.#linesDown = linesDown;
  }

  /** How far below that line the mistake is. */
  get linesDown(): number {
    return this.#linesDown;
  }
}

/** A template's text, with a mark in place of each interpolated value. */
export class TemplateSource {
  readonly text: string;
  /** The pieces of text around the values in a leading "name:". Empty if the template has no name. */
  readonly label: readonly string[];
  readonly tokens: Token[] = [];

  constructor(strings: readonly string[]) {
    this.text = strings.join(HOLE);
    const colon = this.text.indexOf(':');
    this.label = colon < 0 ? [] : this.text.slice(0, colon).trim().split(HOLE);

    let offset = 0;
    strings.forEach((piece, index) => {
      this.scan(piece, offset, Math.max(0, colon + 1 - offset));
      offset += piece.length;
      if (index === strings.length - 1) this.tokens.push({ kind: 'end', text: '', at: offset, value: 0 });
      else if (offset > colon) this.tokens.push({ kind: 'hole', text: HOLE, at: offset, value: index });
      offset += HOLE.length;
    });
  }

  /** An error that quotes the line holding the position `at`, with a caret beneath. */
  errorAt(at: number, message: string): KarushError {
    const before = this.text
      .slice(0, at)
      .replace(/^[^]*\n\s*/, '')
      .slice(-SHOWN);
    const after = this.text.slice(at, at + SHOWN).replace(/\n[^]*/, '');
    const linesDown = this.text.slice(0, at).split('\n').length - 1;
    return new TemplateError(`${message}\n  ${before}${after}\n  ${' '.repeat(before.length)}^`, linesDown);
  }

  private scan(piece: string, offset: number, from: number): void {
    const pattern = /(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?<word>[\p{L}_][\p{L}\d_]*)|\*\*|[<>=]=|->|\S/gu;
    pattern.lastIndex = from;
    for (const { 0: text, index, groups } of piece.matchAll(pattern)) {
      const at = offset + index;
      if (groups?.number) this.tokens.push({ kind: 'number', text, at, value: Number(text) });
      else if (groups?.word && !OPERATOR_WORDS.includes(text)) this.tokens.push({ kind: 'word', text, at, value: 0 });
      else this.tokens.push({ kind: 'symbol', text: SYNONYMS[text] ?? text, at, value: 0 });
    }
  }
}
