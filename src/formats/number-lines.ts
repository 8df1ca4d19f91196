// Long lists of numbers as text that reads back exactly. With JavaScript's own conversion, a whole run of the command
// on 60,000 or 80,000 variables takes 5% to 9% more processor time.
import { isLong } from '../wasm/loops.js';
import { placeOfPower, POWERS, productError, RANGE } from './nl/decimal.js';

const enum Char {
  LineFeed = 10,
  Space = 32,
  Minus = 45,
  Point = 46,
  Zero = 48,
  E = 101,
}

/** Lines in one piece, which bounds the memory that the text takes. */
const PIECE = 16384;
/** An index, a space, a sign, 18 digits, a point, an exponent and a line feed. */
const LONGEST_LINE = 40;
/** The 17 digits that identify a double are a head of nine and a tail of eight, each of which fits 32 bits. */
const TAIL = { digits: 8, size: 1e8 };

/** A line for each value, or, given `indices`, one of the form "index value" for each of those. Bytes last until the next piece. */
export function* numberLines(values: Float64Array, indices?: Int32Array): Generator<string | Uint8Array> {
  const count = (indices ?? values).length;
  const text = isLong(count) ? new Uint8Array(LONGEST_LINE * Math.min(count, PIECE)) : undefined;
  for (let from = 0; from < count; from += PIECE) {
    const listed = indices?.subarray(from, from + PIECE);
    const part = listed ? values : values.subarray(from, from + PIECE);
    const length = text ? writeLines({ values: part, indices: listed, powers: POWERS, text, at: 0 }) : -1;
    if (length >= 0) yield text!.subarray(0, length);
    else yield `${(listed ? Array.from(listed, (j) => `${j} ${values[j]}`) : part).join('\n')}\n`;
  }
}

interface Lines {
  readonly values: Float64Array;
  readonly indices: Int32Array | undefined;
  readonly powers: Float64Array;
  readonly text: Uint8Array;
  at: number;
}

/** Returns the length of the text, or -1 if a number is out of range. @compiled if long(lines.values.length) */
function writeLines(lines: Lines): number {
  const { values, indices, text } = lines;
  for (let k = 0, count = indices ? indices.length : values.length; k < count; k++) {
    const value = values[indices ? indices[k] : k];
    const size = Math.abs(value);
    if (indices) {
      writeWhole(lines, indices[k], 1);
      text[lines.at++] = Char.Space;
    }
    if (value < 0) text[lines.at++] = Char.Minus;
    if (size < TAIL.size && Number.isInteger(size)) writeWhole(lines, size | 0, 1);
    else if (size > 10 ** (TAIL.digits + 1 - RANGE) && size < 10 ** RANGE) writeScientific(lines, size);
    else return -1;
    text[lines.at++] = Char.LineFeed;
  }
  return lines.at;
}

function writeScientific(lines: Lines, size: number): void {
  const { powers, text } = lines;
  // Rather too low, which only adds a digit.
  const exponent = Math.floor(Math.log(size) / Math.LN10 - 1e-9) | 0;
  const power = placeOfPower(TAIL.digits - exponent);
  const scaled = size * powers[power];
  const rest = scaled - Math.floor(scaled) + (productError(size, powers[power]) + size * powers[power + 1]);
  const tail = Math.floor(rest * TAIL.size + 0.5);
  const carry = Math.floor(tail / TAIL.size);
  const first = lines.at++;
  writeWhole(lines, (Math.floor(scaled) + carry) | 0, 1);
  const shown = exponent + lines.at - first - 2 - TAIL.digits;
  writeWhole(lines, (tail - carry * TAIL.size) | 0, TAIL.digits);
  text[first] = text[first + 1];
  text[first + 1] = Char.Point;
  while (text[lines.at - 1] === Char.Zero) lines.at--;
  if (lines.at === first + 2) lines.at--;
  text[lines.at++] = Char.E;
  if (shown < 0) text[lines.at++] = Char.Minus;
  writeWhole(lines, shown < 0 ? -shown : shown, 1);
}

/** With leading zeros up to `width` digits. */
function writeWhole(lines: Lines, whole: number, width: number): void {
  let digits = width;
  for (let limit = 10 ** width; whole >= limit; limit *= 10) digits++;
  lines.at += digits;
  for (let k = 1, rest = whole; k <= digits; k++) {
    const higher = (rest * 0.1) | 0;
    lines.text[lines.at - k] = Char.Zero + rest - 10 * higher;
    rest = higher;
  }
}
