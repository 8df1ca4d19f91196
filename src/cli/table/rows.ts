// From a file to its rows of cells, a piece at a time.
import { closeSync, openSync, readSync } from 'node:fs';
import { parse, type CsvError, type Options } from 'csv-parse/sync';
import { fileError } from '../../core/file-error.js';
import { LIMITS } from '../../formats/limits.js';
import { decodePieces, errorAt, type Source } from '../../formats/text.js';

export interface Row {
  readonly cells: string[];
  readonly line: number;
  /** What follows each line break within a cell. */
  readonly innerLines?: string[];
}

/** As a delimiter, any run of spaces and tabs. */
export const BLANKS = ' ';

/** Small, so that few rows are alive at once and the engine's heap stays small too. */
const PIECE_BYTES = 2 ** 12;
/** In characters. It bounds the work on a quote that is never closed. */
const LONGEST_QUOTE = 2 ** 20;

/** The file's text, in pieces of whole lines. */
export function* linesOf(source: Source): Generator<string> {
  let rest = '';
  for (const text of decodePieces(bytesOf(source.fileName), source)) {
    const end = text.lastIndexOf('\n') + 1;
    if (end > 0) yield rest + text.slice(0, end);
    rest = end > 0 ? text.slice(end) : rest + text;
    if (rest.length > LIMITS.textBytes) {
      throw fileError('read', source.fileName, new Error(`a line is over the limit of ${LIMITS.textBytes} characters`));
    }
  }
  if (rest !== '') yield `${rest}\n`;
}

/** A piece ends before a byte that begins a printable character, and so neither inside one nor between CR and LF. */
function* bytesOf(path: string): Generator<Uint8Array> {
  const buffer = new Uint8Array(PIECE_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    let length = 0;
    for (let count; (count = readSync(descriptor, buffer, length, buffer.length - length, null));) {
      if ((length += count) < buffer.length) continue;
      const last = buffer.findLastIndex((byte) => (byte >= 0x20 && byte < 0x7f) || byte >= 0xc0);
      const end = last > 0 ? last : length;
      yield buffer.subarray(0, end);
      buffer.copyWithin(0, end);
      length -= end;
    }
    yield buffer.subarray(0, length);
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The rows that are not empty, with their cells trimmed. */
export function* rowsOf(pieces: Iterable<string>, delimiter: string, { fileName }: Source): Generator<Row> {
  const options: Options = {
    delimiter: delimiter === BLANKS ? [' ', '\t'] : delimiter,
    record_delimiter: '\n',
    ltrim: delimiter !== BLANKS,
    relax_column_count: true,
    relax_quotes: true,
  };
  let line = 1;
  let open = '';
  for (const piece of pieces) {
    if (open.length > LONGEST_QUOTE) break;
    if (open !== '' && !piece.includes('"')) {
      open += piece;
      continue;
    }
    const text = open + piece;
    const first = line;
    const { records, isWhole } = parsed(text, options);
    const hasQuotes = text.includes('"');
    for (const record of records) {
      const innerLines = hasQuotes ? record.flatMap((cell) => cell.split('\n').slice(1)) : undefined;
      const cells = (delimiter === BLANKS ? record.filter(Boolean) : record).map(trimmed);
      if (cells.some(Boolean)) yield { cells, line, innerLines };
      line += 1 + (innerLines?.length ?? 0);
    }
    open = isWhole
      ? ''
      : text
          .split('\n')
          .slice(line - first)
          .join('\n');
  }
  if (open !== '') throw errorAt(fileName, line, 'a quote is opened and not closed.');
}

/** The records up to one whose quote is still open where the text ends. */
function parsed(text: string, options: Options): { records: string[][]; isWhole: boolean } {
  try {
    return { records: parse(text, options), isWhole: true };
  } catch (error) {
    const { code, records } = error as CsvError;
    if (code !== 'CSV_QUOTE_NOT_CLOSED') throw error;
    return { records: records ? parse(text, { ...options, to: Number(records) }) : [], isWhole: false };
  }
}

/** The parser leaves a cell its quotes if a space follows them. */
function trimmed(cell: string): string {
  const text = cell.trim();
  return text !== cell && /^".*"$/s.test(text) ? text.slice(1, -1).trim() : text;
}
