import { parseNumber } from '../../core/number-text.js';
import { OBJECTIVE, type QuadraticModel } from '../quadratic-model.js';
import { quoted, whyNotNumber } from '../text.js';
import type { Headings } from './headings.js';
import type { Slips } from './slips.js';
import type { Tokens } from './tokens.js';

const INFINITY = /^inf(inity)?$/i;

/** The numbers, variables and sums of an LP file. */
export class Expressions {
  constructor(
    private readonly tokens: Tokens,
    private readonly model: QuadraticModel,
    private readonly headings: Headings,
    private readonly slips: Slips,
  ) {}

  /** Adds a sum's terms to a row or the objective. Returns its constant, and whether that is all it has. */
  sum(row: number): { constant: number; constantOnly: boolean } {
    const { tokens } = this;
    let constant = 0;
    let constantOnly = true;
    do {
      const sign = this.sign();
      const hasNumber = this.atFactor(constantOnly && row !== OBJECTIVE);
      const factor = sign * (hasNumber ? this.number() : 1);
      const isVariable = tokens.current.kind === 'name' && tokens.following.text !== ':';
      if (hasNumber && (!isVariable || this.headings.endsAfterNumber()) && tokens.current.text !== '[') {
        constant += factor;
        continue;
      }
      if (!Number.isFinite(factor)) tokens.fail('a coefficient must be finite.');
      constantOnly = false;
      if (tokens.accept('[')) this.quadratic(row, factor);
      else this.model.addLinear(row, this.term(row, true), factor);
      if (/^[*^]$/.test(tokens.current.text)) tokens.fail('a product or a square must be inside [ ].');
    } while (this.atSign());
    return { constant, constantOnly };
  }

  /** A signed number or infinity. */
  bound(): number {
    const sign = this.sign();
    return this.atNumber() ? sign * this.number() : this.tokens.expected('a number');
  }

  /** A variable, which its first mention declares. */
  variable(): number {
    const { tokens, model } = this;
    if (tokens.current.kind !== 'name') tokens.expected('a variable');
    const name = tokens.current;
    const variable = model.findVariable(name.text) ?? model.addVariable(name.text);
    this.slips.mention(variable, tokens.take());
    return variable;
  }

  /** The variable of a term, or of a member of a set. */
  term(row: number, linear: boolean): number {
    const variable = this.variable();
    this.slips.use(variable, row, linear);
    return variable;
  }

  atSign(): boolean {
    const { text } = this.tokens.current;
    return text === '+' || text === '-';
  }

  /** Whether a number comes next, and not a variable that is named like one. */
  atConstant(): boolean {
    const { kind, text } = this.tokens.current;
    return kind === 'number' || (this.atNumber() && this.model.findVariable(text) === undefined);
  }

  private atNumber(): boolean {
    const { kind, text } = this.tokens.current;
    return kind === 'number' || /^(inf(inity)?$|nan$|[−–])/i.test(text);
  }

  /** In a sum, `inf` is a variable unless it is placed as a coefficient or, if `mayOpenRange`, as a range's end. */
  private atFactor(mayOpenRange: boolean): boolean {
    const { current, following } = this.tokens;
    if (!this.atConstant()) return false;
    if (current.kind === 'number' || !INFINITY.test(current.text)) return true;
    if ((following.kind === 'name' && !following.startsLine) || (mayOpenRange && following.kind === 'relation'))
      return true;
    this.slips.add(current.line, `${quoted(current.text)} is read as a variable, since no term can be infinite.`);
    return false;
  }

  private sign(): number {
    let sign = 1;
    while (this.atSign()) if (this.tokens.take().text === '-') sign = -sign;
    return sign;
  }

  private number(): number {
    const { text, line } = this.tokens.take();
    const value = parseNumber(text);
    return Number.isNaN(value) ? this.tokens.fail(whyNotNumber(text), line) : value;
  }

  /** `[ 2 x^2 - x * y ] / 2`, after its opening bracket. */
  private quadratic(row: number, factor: number): void {
    const { tokens } = this;
    const terms: { x: number; y: number; value: number }[] = [];
    while (!tokens.accept(']')) {
      if (terms.length > 0 && !this.atSign()) tokens.expected('"+", "-" or "]"');
      const value = this.sign() * (this.atFactor(false) ? this.number() : 1);
      const x = this.term(row, false);
      terms.push({ x, y: this.secondFactor(row, x), value });
    }
    const divided = tokens.accept('/');
    if (row === OBJECTIVE && !divided) {
      tokens.fail('programs disagree on whether [ ] in an objective is halved. Double its terms and write [ ] / 2.');
    }
    const scale = divided ? factor / this.bound() : factor;
    for (const { x, y, value } of terms) {
      if (!Number.isFinite(value * scale)) tokens.fail('a quadratic coefficient must be finite.');
      this.model.addQuadratic(row, x, y, value * scale);
    }
  }

  private secondFactor(row: number, first: number): number {
    const { tokens } = this;
    if (tokens.accept('*')) return this.term(row, false);
    if (!tokens.accept('^')) tokens.expected('"^ 2" or "*" in a quadratic term');
    if (this.bound() !== 2) tokens.fail('the only power in an LP file is 2.');
    return first;
  }
}
