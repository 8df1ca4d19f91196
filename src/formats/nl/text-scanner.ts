import { parseNumber } from '../../core/number-text.js';
import { leaveWasm } from '../../wasm/loops.js';
import { quoted, whyNotNumber } from '../text.js';
import { nearestDouble, POWERS } from './decimal.js';
import { CUT_OFF, END_OF_FILE, Scanner } from './scanner.js';

const enum Char {
  Tab = 9,
  LineFeed = 10,
  Return = 13,
  Space = 32,
  Hash = 35,
  Plus = 43,
  Minus = 45,
  Point = 46,
  Zero = 48,
  Nine = 57,
  E = 101,
}

/** One more digit keeps a mantissa below this under 2^53. */
const ROOM_FOR_A_DIGIT = 9e14;
const EXPONENT_DIGITS = 3;

/**
 * Reads straight from the bytes: strings are made only for names, errors and unusual numbers.
 * The usual paths make no calls, since much of a file is read before the engine has optimised them.
 * Past the end a byte is undefined, which fails every comparison and so leaves those paths. Compiled code, which knows
 * no end, is given only a text whose last line is complete.
 */
export class TextScanner extends Scanner {
  private readonly powers = POWERS;

  key(): number {
    return this.position < this.bytes.length ? this.bytes[this.position++] : END_OF_FILE;
  }

  integer(): number {
    const { bytes } = this;
    let position = this.position;
    let char = bytes[position];
    while (char === Char.Space || char === Char.Tab) char = bytes[++position];
    const from = position;
    let value = 0;
    for (; char >= Char.Zero && char <= Char.Nine; char = bytes[++position]) value = value * 10 + (char - Char.Zero);
    if (position === from || position > from + 9 || !(char <= Char.Space)) return this.unusualInteger();
    this.position = position;
    return value;
  }

  short(): number {
    return this.integer();
  }

  opcode(): number {
    return this.integer();
  }

  real(): number {
    const { bytes } = this;
    let position = this.position;
    let char = bytes[position];
    while (char === Char.Space || char === Char.Tab) char = bytes[++position];
    const sign = char === Char.Minus ? -1 : 1;
    if (sign < 0) char = bytes[++position];
    const from = position;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    for (; ; char = bytes[++position]) {
      if (char >= Char.Zero && char <= Char.Nine) {
        if (head < ROOM_FOR_A_DIGIT) head = head * 10 + (char - Char.Zero);
        else {
          tail = tail * 10 + (char - Char.Zero);
          tailDigits++;
        }
      } else if (char === Char.Point && point < 0) point = position;
      else break;
    }
    if (position - from === (point < 0 ? 0 : 1)) return this.unusualReal();
    let exponent = point < 0 ? 0 : point + 1 - position;
    if (!(char <= Char.Space)) {
      exponent += this.exponentAt(position);
      while (bytes[position] > Char.Space) position++;
    }
    const value =
      exponent === 0 && tailDigits === 0 ? head : nearestDouble(head, tail, tailDigits, exponent, this.powers);
    if (value !== value) return this.unusualReal();
    this.position = position;
    return sign * value;
  }

  name(): string {
    return this.word('a name');
  }

  /** Moves to the next line with content. */
  endRecord(): void {
    const { bytes, position } = this;
    if (bytes[position] === Char.LineFeed && bytes[position + 1] > Char.Hash) this.position = position + 1;
    else this.skipComments(true);
  }

  /** Passes blank space and comments; with `endsLine`, nothing else may be left on this line. */
  skipComments(endsLine: boolean): void {
    if (endsLine && this.hasField()) {
      this.fail(`unexpected ${quoted(this.word(''))} at the end of the line; a count may disagree with the content`);
    }
    let inComment = false;
    for (let char; (char = this.at(this.position)) !== END_OF_FILE; this.position++) {
      if (char === Char.LineFeed || char === Char.Return) inComment = false;
      else if (char === Char.Hash) inComment = true;
      else if (!inComment && char !== Char.Space && char !== Char.Tab) return;
    }
  }

  /** Moves just past the line feed, after which a binary body starts at once. */
  skipLine(): void {
    this.position = this.bytes.indexOf(Char.LineFeed, this.position) + 1 || this.bytes.length;
  }

  hasField(): boolean {
    const char = this.at(this.skipBlanks());
    return char !== END_OF_FILE && char !== Char.LineFeed && char !== Char.Return && char !== Char.Hash;
  }

  protected place(): string {
    let line = 1;
    for (let k = 0, end = Math.min(this.position, this.bytes.length - 1); k < end; k++) {
      const char = this.bytes[k];
      if (char === Char.LineFeed || (char === Char.Return && this.bytes[k + 1] !== Char.LineFeed)) line++;
    }
    return `line ${line}`;
  }

  private at(position: number): number {
    return position < this.bytes.length ? this.bytes[position] : END_OF_FILE;
  }

  /** An exponent such as e-07, at the end of a word. NaN for anything else. */
  private exponentAt(position: number): number {
    const { bytes } = this;
    const sign = bytes[position + 1];
    const from = position + (sign === Char.Minus || sign === Char.Plus ? 2 : 1);
    let end = from;
    let value = 0;
    for (; bytes[end] >= Char.Zero && bytes[end] <= Char.Nine; end++) value = value * 10 + (bytes[end] - Char.Zero);
    const isPlain =
      bytes[position] === Char.E && end > from && end <= from + EXPONENT_DIGITS && bytes[end] <= Char.Space;
    return isPlain ? (sign === Char.Minus ? -value : value) : NaN;
  }

  private skipBlanks(): number {
    let position = this.position;
    for (let char; (char = this.at(position)) === Char.Space || char === Char.Tab;) position++;
    return (this.position = position);
  }

  private word(wanted: string): string {
    if (!this.hasField()) this.fail(this.position < this.bytes.length ? `${wanted} is missing` : CUT_OFF);
    const from = this.position++;
    while (!endsWord(this.at(this.position))) this.position++;
    return new TextDecoder().decode(this.bytes.subarray(from, this.position));
  }

  private unusualInteger(): number {
    leaveWasm();
    const word = this.word('a whole number');
    if (!/^[+-]?\d+$/.test(word)) this.reject(word, 'a whole number');
    return Number(word);
  }

  private unusualReal(): number {
    leaveWasm();
    const word = this.word('a number');
    const value = parseNumber(word);
    if (/^[+-]?nan/i.test(word)) this.fail('a number is NaN');
    if (/[,−–]/.test(word)) this.fail(whyNotNumber(word).slice(0, -1));
    return Number.isNaN(value) ? this.reject(word, 'a number') : value;
  }

  private reject(word: string, wanted: string): never {
    if (this.position === this.bytes.length) this.fail(CUT_OFF);
    const hint = /^[a-z]\d*$/i.test(word) ? '; a count may disagree with the content' : '';
    this.fail(`expected ${wanted} but found ${quoted(word)}${hint}`);
  }
}

function endsWord(char: number): boolean {
  return char <= Char.Space || char === Char.Hash;
}
