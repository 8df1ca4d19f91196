// Formulas as text: the language of templates, with names in place of interpolated values.
import { modelError } from '../core/checks.js';
import type { KarushError } from '../core/errors.js';
import * as functions from '../modelling/functions.js';
import { type Build, TemplateParser } from '../modelling/template-parser.js';
import { TemplateSource } from '../modelling/template-tokens.js';

const CONSTANTS = ['pi', 'π', 'Infinity'];
/** As spreadsheets and other languages spell them. */
const SPELLINGS: Record<string, string> = { ln: 'log', power: 'pow', arctan: 'atan' };
/** A name with spaces or signs in it stands in square brackets. */
const BRACKETED = /\[((?:[^[\]]|\[[^[\]]*\])+)\]/g;

/** A piece of text, parsed. `build` takes a number or an expression for each of `names`. */
export interface Parsed {
  readonly names: readonly string[];
  readonly build: Build;
}

class FormulaSource extends TemplateSource {
  readonly names: string[] = [];

  /** Reads `whole` from `from` to `to`. The name of a constant stands for it unless `isDeclared`. */
  constructor(
    private readonly whole: string,
    [from, to]: number[],
    isDeclared: (name: string) => boolean,
  ) {
    const piece = ' '.repeat(from) + whole.slice(from, to);
    super([piece.replace(BRACKETED, (name) => '_'.repeat(name.length))]);
    if (this.label.length > 0) throw this.errorAt(this.text.indexOf(':'), 'A formula cannot hold a colon.');
    for (const [k, token] of this.tokens.entries()) {
      if (token.kind !== 'word') continue;
      const written = whole.slice(token.at, token.at + token.text.length);
      const name = written.replace(BRACKETED, '$1').trim();
      if (this.tokens[k + 1].text === '(' && written[0] !== '[' && !isDeclared(name)) {
        const lower = name.toLowerCase();
        this.tokens[k] = { ...token, text: SPELLINGS[lower] ?? (lower in functions || lower === 'if' ? lower : name) };
      } else if (isDeclared(name) || !CONSTANTS.includes(name)) {
        if (!this.names.includes(name)) this.names.push(name);
        this.tokens[k] = { ...token, kind: 'hole', value: this.names.indexOf(name) };
      }
    }
  }

  override errorAt(at: number, message: string): KarushError {
    const worded = message.replace('${value}', 'name').replace('The template', 'The formula');
    return modelError(`${worded}\n  ${this.whole.replaceAll('\n', ' ')}\n  ${' '.repeat(at)}^`);
  }
}

/** The two sides of "y = …". */
export function parseEquation(
  text: string,
  isDeclared: (name: string) => boolean,
): Record<'left' | 'right', Parsed> & { response: string } {
  const sign = /^[^=~,]*[=~]/.exec(text.replace(BRACKETED, (name) => '_'.repeat(name.length)))?.[0].length;
  if (!sign) throw modelError(`The formula must say what is fitted, as in "y = ${text.trim()}".`);
  const [left, right] = [
    [0, sign - 1],
    [sign, text.length],
  ].map((span) => {
    const source = new FormulaSource(text, span, isDeclared);
    return { names: source.names, build: new TemplateParser(source).wholeExpression() };
  });
  return {
    left,
    right,
    response: text
      .slice(0, sign - 1)
      .replace(BRACKETED, '$1')
      .trim(),
  };
}

export function parseRelation(text: string, isDeclared: (name: string) => boolean): Parsed {
  const source = new FormulaSource(text, [0, text.length], isDeclared);
  return { names: source.names, build: new TemplateParser(source).wholeRelation() };
}
