// The one place where bytes become text, whichever editor or shell saved them.
import { getBOMEncoding, TextDecoder } from '@exodus/bytes/encoding-lite.js';
import isutf8 from 'isutf8';
import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { LIMITS } from './limits.js';

// The package declares a default export that it does not have.
const isUtf8 = isutf8 as unknown as typeof isutf8.default;
const DECLARED_BY_CPLEX = /^[\\*] ?ENCODING=ISO-8859-1\s/;

/** Where a text came from, and who hears of what is doubtful in it. */
export interface Source {
  readonly fileName: string;
  readonly warn?: (text: string) => void;
}

/** For a reader of bytes: the file in UTF-8 if it has a byte-order mark, and otherwise as it is. */
export function withoutMark(bytes: Uint8Array, fileName: string): Uint8Array {
  return getBOMEncoding(bytes) ? new TextEncoder().encode(decodeText(bytes, { fileName })) : bytes;
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** The text of a file, with every kind of line end as "\n". */
export function decodeText(data: Uint8Array | string, source: Source = { fileName: 'input' }): string {
  if (typeof data !== 'string' && data.length > LIMITS.textBytes) {
    throw new KarushError(
      Code.FileError,
      `${source.fileName}: a text file may have at most ${LIMITS.textBytes} bytes.`,
    );
  }
  const text = typeof data === 'string' ? withPlainLines(data) : [...decodePieces([data], source)].join('');
  if (text.includes('\0')) throw notText(source);
  return text;
}

/** The same for a file that is read in pieces, which must not split a character of UTF-8, or a CR from its LF. */
export function* decodePieces(pieces: Iterable<Uint8Array>, source: Source): Generator<string> {
  const { fileName, warn } = source;
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for (const piece of pieces) {
      if (!decoder && isGzip(piece)) {
        throw new KarushError(Code.FileError, `${fileName}: this is gzipped. Decompress it first.`);
      }
      // Windows-1252 has a character for each byte, and `fatal` replaces none, so two names never become one.
      decoder ??= new TextDecoder(getBOMEncoding(piece) ?? 'utf-8', { fatal: true });
      const isLegacy = decoder.encoding === 'utf-8' && !isUtf8(piece);
      if (isLegacy && getBOMEncoding(piece)) throw notText(source);
      if (isLegacy) decoder = new TextDecoder('windows-1252');
      const text = decoder.decode(piece, { stream: true });
      if (isLegacy && !DECLARED_BY_CPLEX.test(text)) {
        warn?.(`${fileName} is not in UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.`);
      }
      yield withPlainLines(text);
    }
    decoder?.decode();
  } catch (error) {
    throw error instanceof TypeError ? notText(source) : error;
  }
}

/** A byte-order mark is also left inside a file that was joined from parts, and old DOS tools end with Ctrl-Z. */
function withPlainLines(text: string): string {
  return text.replace(/\r\n?/g, '\n').replaceAll('\ufeff', '').replaceAll('\x1a', '');
}

export function notText({ fileName }: Source): KarushError {
  const cause = 'this is not text in UTF-8, in Windows-1252, or in UTF-16 with a byte-order mark';
  return new KarushError(Code.FileError, `${fileName}: ${cause}.`);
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
