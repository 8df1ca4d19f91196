// The one reader of tables, as people, spreadsheets and instruments save them. No rule here depends on a language.
import { modelError } from '../../core/checks.js';
import type { KarushError } from '../../core/errors.js';
import { counted, listed } from '../../diagnose/wording.js';
import { errorAt, notText, quoted, type Source } from '../../formats/text.js';
import { Body, type Unused } from './body.js';
import type { TableChoices } from './flags.js';
import { findHeader, OPENING_ROWS, type Column, type ColumnsOf, type Header } from './header.js';
import { NumberFormat, type DecimalMark } from './numbers.js';
import { BLANKS, rowsOf } from './rows.js';
import { findTotals } from './totals.js';

export interface Request extends TableChoices {
  readonly columnsOf: ColumnsOf;
  /** What has the names, such as "the formula". */
  readonly subject: string;
  /** Whether a row with an empty cell is kept. */
  readonly keepsGaps: boolean;
}

export interface Table {
  readonly header: Header;
  /** The line of each row. */
  readonly lines: Int32Array;
  /** A cell is in `numbers`, or else NaN there and in `words` unless it is empty. */
  readonly columns: readonly (Column & { numbers: Float64Array; words: readonly (string | undefined)[] })[];
  /** Complete only under `keepsGaps`. */
  readonly unused: readonly Unused[];
}

/** The header is looked for in at most so many characters. */
const LONGEST_OPENING = 2 ** 18;

/** `pieces` are whole lines. `source.warn` hears of every row that is left out. */
export function readTable(pieces: Iterable<string>, request: Request, source: Source): Table {
  const rest = pieces[Symbol.iterator]();
  try {
    const opening = openingOf(rest, source);
    const header = findHeader(opening, request.columnsOf, request.subject, source);
    checkNamesDiffer(header, source);
    const format = new NumberFormat(request.decimal);
    const body = new Body(header, format, request.keepsGaps, source);
    const above: number[] = [];
    for (const row of rowsOf(joined(opening, rest), header.delimiter, source)) {
      if (row.line > header.line && (request.isChosen?.(row.line) ?? true)) body.add(row);
      else if (row.line < header.line && !/^sep=/i.test(row.cells[0])) above.push(row.line);
      if (body.secondTable && !request.isChosen) {
        throw doubtAt(body.secondTable, 'the header of another table', body.lines, source);
      }
    }
    if (format.doubtful) format.settle(format.mark ?? impliedMark(format.doubtful, header, body, source), body.numbers);
    warnOfSkipped(above, 'above the header', source);
    return withoutSkipped(header, body, request, source);
  } finally {
    rest.return?.();
  }
}

function openingOf(pieces: Iterator<string>, source: Source): string[] {
  const opening: string[] = [];
  for (let lines = 0, length = 0; lines < OPENING_ROWS && length < LONGEST_OPENING;) {
    const { done, value } = pieces.next();
    if (done) break;
    opening.push(value);
    lines += value.split('\n').length;
    length += value.length;
  }
  if (!opening.some((text) => /\S/.test(text))) throw modelError(`${source.fileName} is empty.`);
  if (/^.*\0/.test(opening[0])) throw notText(source);
  return opening;
}

export function* joined(opening: readonly string[], rest: Iterator<string>): Generator<string> {
  yield* opening;
  yield* { [Symbol.iterator]: () => rest };
}

function checkNamesDiffer({ columns, line }: Header, { fileName }: Source): void {
  const places = new Map<string, number>();
  for (const { name, place } of columns) {
    const earlier = places.get(name);
    if (earlier !== undefined)
      throw errorAt(fileName, line, `columns ${earlier + 1} and ${place + 1} could both be ${name}.`);
    places.set(name, place);
  }
}

/** Where the wanted numbers do not show the mark, the other columns of numbers and the delimiter may agree on one. */
function impliedMark(
  { cell, line }: { cell: string; line: number },
  header: Header,
  body: Body,
  source: Source,
): DecimalMark {
  const marks = new Set(body.unused.flatMap((column) => (column.numbers > column.words ? [...column.marks] : [])));
  marks.delete(undefined);
  const hasComma = cell.includes(',');
  // Where the comma marks decimals, spreadsheets set cells apart by semicolons; and they never do so by blanks.
  if (!hasComma && (header.delimiter === ',' || header.delimiter === BLANKS)) marks.add('.');
  if (marks.size === 1) return [...marks][0]!;
  const doubt = `the ${hasComma ? 'comma' : 'point'} in ${quoted(cell)} could mark decimals or thousands`;
  throw errorAt(source.fileName, line, `${doubt}. Say --decimal comma or --decimal point.`);
}

function withoutSkipped(header: Header, body: Body, { keepsGaps, isChosen }: Request, source: Source): Table {
  const { size, lines, hashed, words } = body;
  const numbers = body.numbers.map((values) => values.subarray(0, size));
  const numeric = numbers.filter((_, k) => header.columns[k].holds === 'numbers');
  // Where most rows begin with "#" it numbers them, and otherwise it makes a comment of a row.
  const comments = new Set(isChosen || 2 * hashed.length > size ? [] : hashed);
  for (const row of comments) for (const values of numeric) values[row] = NaN;
  const isLeftOut = (row: number): boolean =>
    comments.has(row) || (!keepsGaps && numeric.some((values) => Number.isNaN(values[row])));
  const end = isChosen ? size : endOfData(body, numeric, isLeftOut, keepsGaps, source);

  const skipped = { text: body.textLines, gaps: [] as number[], totals: [...lines.subarray(end, size)] };
  let kept = 0;
  for (let row = 0; row < end; row++) {
    if (isLeftOut(row)) {
      skipped[comments.has(row) ? 'text' : 'gaps'].push(lines[row]);
      continue;
    }
    if (kept < row) {
      lines[kept] = lines[row];
      for (const values of numbers) values[kept] = values[row];
      for (const texts of words) if (texts.length > 0) texts[kept] = texts[row];
    }
    kept++;
  }
  warnOfSkipped(
    skipped.text.sort((a, b) => a - b),
    'of text',
    source,
  );
  warnOfSkipped(skipped.gaps, 'with a missing value', source);
  warnOfSkipped(skipped.totals, 'of sums or means', source);
  const columns = header.columns.map((column, k) => ({
    ...column,
    numbers: numbers[k].subarray(0, kept),
    words: words[k],
  }));
  return { header, lines: lines.subarray(0, kept), columns, unused: body.unused };
}

/** The number of rows above the totals. */
function endOfData(
  { size, lines, numbered }: Body,
  numeric: readonly Float64Array[],
  isLeftOut: (row: number) => boolean,
  keepsGaps: boolean,
  source: Source,
): number {
  const labelledFrom = numbered.leading === numbered.all && numbered.all > size / 2 ? numbered.all : size;
  const totals = findTotals(numeric, isLeftOut, labelledFrom);
  if (totals?.isSure) return totals.from;
  // A statistic such as a standard deviation shows only by its label. A job may have any.
  let from = totals?.from ?? (keepsGaps ? size : labelledFrom);
  while (from < size && isLeftOut(from)) from++;
  if (from === size) return size;
  throw doubtAt(lines[from], 'a total or another statistic of those above', lines, source);
}

function doubtAt(line: number, what: string, [first]: Int32Array, { fileName }: Source): KarushError {
  const ways = `Say --rows ${first}-${line - 1} to end the data above it, or --rows ${first}- to go on`;
  return errorAt(fileName, line, `this row may be ${what}. ${ways}.`);
}

function warnOfSkipped(lines: readonly number[], reason: string, { fileName, warn }: Source): void {
  if (lines.length === 0) return;
  const where = `line${lines.length > 1 ? 's' : ''} ${listed(lines.map(String))}`;
  warn?.(`${fileName}: skipped ${counted(lines.length, 'row')} ${reason} (${where}).`);
}
