// Formulas as text: the language of templates, with names in place of interpolated values.
import { modelError } from '../core/checks.js';
import type { KarushError } from '../core/errors.js';
import { listed } from '../diagnose/wording.js';
import * as functions from '../modelling/functions.js';
import { type Build, TemplateParser } from '../modelling/template-parser.js';
import { SHOWN, TemplateSource } from '../modelling/template-tokens.js';

const CONSTANTS = ['pi', 'π', 'Infinity'];
/** As spreadsheets and other languages spell them. */
const SPELLINGS: Record<string, string> = { ln: 'log', power: 'pow', arctan: 'atan' };
/** A name with spaces or signs in it stands in square brackets. */
const BRACKETED = /\[((?:[^[\]]|\[[^[\]]*\])+)\]/g;

/** A name followed by such brackets has a value for each set that the column between them names. */
const INDEXED = /^([\p{L}_][\p{L}\d_]*|\[[^[\]]+\])\[(.+)\]$/su;
const FUNCTIONS = new Map([...Object.keys(functions), 'if'].map((name) => [name.toLowerCase(), name]));
/** Which arguments of a peak are its widths. */
const WIDTHS: Record<string, number[]> = { gaussian: [2], lorentzian: [2], pseudoVoigt: [2], voigt: [2, 3] };

/** A piece of text, parsed. `build` takes a number or an expression for each of `names`. */
export interface Parsed {
  readonly names: readonly string[];
  readonly build: Build;
  /** Those of the names that are like a[set]. */
  readonly indexed: ReadonlyMap<string, { parameter: string; column: string }>;
  /** Those that are a whole argument of a peak, as its width. */
  readonly widths: ReadonlySet<string>;
}

/** A formula is differentiated as one term, by recursion. */
const LONGEST = 8000;

class FormulaSource extends TemplateSource {
  private readonly names: string[] = [];
  private readonly indexed = new Map<string, { parameter: string; column: string }>();

  /** Reads `whole` from `from` to `to`. The name of a constant stands for it unless `isDeclared`. */
  constructor(
    private readonly whole: string,
    [from, to]: number[],
    isDeclared: (name: string) => boolean,
  ) {
    const piece = ' '.repeat(from) + whole.slice(from, to);
    super([piece.replace(BRACKETED, (name) => '_'.repeat(name.length))]);
    if (this.tokens.length > LONGEST)
      throw this.errorAt(this.tokens[LONGEST].at, `The formula has more than ${LONGEST} names, numbers and signs.`);
    if (this.label.length > 0) throw this.errorAt(this.text.indexOf(':'), 'A formula cannot hold a colon.');
    for (const [k, token] of this.tokens.entries()) {
      if (token.kind !== 'word') continue;
      const written = whole.slice(token.at, token.at + token.text.length);
      const [parameter, column] = INDEXED.exec(written)?.slice(1).map(unbracketed) ?? [];
      const name = column === undefined ? written.replace(BRACKETED, '$1').trim() : `${parameter}[${column}]`;
      if (column !== undefined) this.indexed.set(name, { parameter, column });
      if (this.tokens[k + 1].text === '(' && written[0] !== '[' && !isDeclared(name)) {
        const lower = name.toLowerCase();
        this.tokens[k] = { ...token, text: SPELLINGS[lower] ?? FUNCTIONS.get(lower) ?? name };
      } else if (isDeclared(name) || !CONSTANTS.includes(name)) {
        if (!this.names.includes(name)) this.names.push(name);
        this.tokens[k] = { ...token, kind: 'hole', value: this.names.indexOf(name) };
      }
    }
  }

  parsed(as: 'wholeExpression' | 'wholeRelation'): Parsed {
    const { names, indexed, tokens } = this;
    const build = new TemplateParser(this)[as]();
    const widths = new Set<string>();
    const calls: { name: string; argument: number }[] = [];
    tokens.forEach(({ kind, text, value }, k) => {
      const call = calls.at(-1);
      const isAlone = kind === 'hole' && tokens[k - 1]?.text === ',' && [',', ')'].includes(tokens[k + 1].text);
      if (isAlone && WIDTHS[call!.name]?.includes(call!.argument)) widths.add(names[value]);
      if (kind !== 'symbol') return;
      if (text === '(') calls.push({ name: tokens[k - 1]?.text, argument: 0 });
      else if (text === ')') calls.pop();
      else if (text === ',') call!.argument++;
    });
    return { names, build, indexed, widths };
  }

  override errorAt(at: number, message: string): KarushError {
    const worded = message.replace('${value}', 'name').replace('The template', 'The formula');
    const from = Math.max(0, at - SHOWN);
    const line = this.whole.slice(from, at + SHOWN).replaceAll('\n', ' ');
    return modelError(`${worded}\n  ${line}\n  ${' '.repeat(at - from)}^`);
  }
}

function unbracketed(name: string): string {
  return name.replace(/^\[(.*)\]$/s, '$1').trim();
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
  ].map((span) => new FormulaSource(text, span, isDeclared).parsed('wholeExpression'));
  return {
    left,
    right,
    response: text
      .slice(0, sign - 1)
      .replace(BRACKETED, '$1')
      .trim(),
  };
}

/** A constraint or a derived value, with the place among `parameters` of each of its names. */
export function parseOver(
  parameters: readonly string[],
  text: string,
  as: 'wholeExpression' | 'wholeRelation',
): Parsed & { places: number[] } {
  const parsed = new FormulaSource(text, [0, text.length], (name) => parameters.includes(name)).parsed(as);
  const places = parsed.names.map((name) => parameters.indexOf(name));
  if (!places.includes(-1)) return { ...parsed, places };
  const stranger = parsed.names[places.indexOf(-1)];
  throw modelError(`"${text}" uses ${stranger}, which is not a parameter. Those are ${listed(parameters)}.`);
}
