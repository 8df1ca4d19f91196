// The one place where bytes become text, whichever editor or shell saved them.
import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { LIMITS } from './limits.js';

/** Where a text came from, and who hears of what is doubtful in it. */
export interface Source {
  readonly fileName: string;
  readonly warn?: (text: string) => void;
}

/** The file without a byte-order mark, and in UTF-8 if it was in UTF-16. Anything else, binary included, is as it was. */
export function toUtf8(bytes: Uint8Array): Uint8Array {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return bytes.subarray(3);
  // Every format begins in ASCII, so without a mark the zero half of each character gives UTF-16 away.
  const littleEndian = (a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0);
  const bigEndian = (a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0);
  if (!littleEndian && !bigEndian) return bytes;
  return new TextEncoder().encode(new TextDecoder(littleEndian ? 'utf-16le' : 'utf-16be').decode(bytes));
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** The text of a file, with every kind of line end as "\n". */
export function decodeText(data: Uint8Array | string, source: Source = { fileName: 'input' }): string {
  const text = typeof data === 'string' ? data : decodeBytes(data, source);
  if (text.includes('\0')) {
    throw new KarushError(Code.FileError, `${source.fileName}: this is not text in UTF-8 or UTF-16.`);
  }
  // A byte-order mark is also left inside a file that was joined from parts, and old DOS tools end with Ctrl-Z.
  return text.replace(/\r\n?/g, '\n').replaceAll('\ufeff', '').replaceAll('\x1a', '');
}

function decodeBytes(bytes: Uint8Array, { fileName, warn }: Source): string {
  if (bytes.length > LIMITS.textBytes) {
    throw new KarushError(Code.FileError, `${fileName}: a text file may have at most ${LIMITS.textBytes} bytes.`);
  }
  if (isGzip(bytes)) throw new KarushError(Code.FileError, `${fileName}: this is gzipped. Decompress it first.`);
  const utf8 = toUtf8(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(utf8);
  } catch {
    const text = new TextDecoder('windows-1252').decode(utf8);
    // CPLEX declares its encoding in the first line.
    if (/^[\\*] ?ENCODING=ISO-8859-1\s/.test(text)) return text;
    // One character a byte keeps distinct names distinct, so a wrong guess changes only how they are spelled.
    warn?.(`${fileName} is not in UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.`);
    return text;
  }
}

/** An error at a line of a file; lines count from 1. */
export function errorAt(fileName: string, line: number, cause: string, code: Code = Code.ModelError): KarushError {
  return new KarushError(code, `${fileName}, line ${line}: ${cause}`);
}

/** A piece of the input, fit to show in a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** Why `parseNumber` refused this text. */
export function whyNotNumber(text: string): string {
  if (/^[-+]?[\d.]*\d,\d/.test(text)) {
    return `${quoted(text)} has a comma, which could mark decimals or thousands. Write a decimal point, and no comma.`;
  }
  if (/^[-+]?nan$/i.test(text)) return 'NaN cannot be part of a model.';
  if (/^[−–]/.test(text)) return `${quoted(text)} starts with a typographic minus. Write a plain "-".`;
  return `expected a number, but found ${quoted(text)}.`;
}
