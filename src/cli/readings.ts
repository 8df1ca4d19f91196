// The columns of numbers that a fit needs, from a table that a person or an instrument saved.
import { modelError } from '../core/checks.js';
import { parseNumber } from '../core/number-text.js';
import { Code } from '../core/status.js';
import { counted, listed } from '../diagnose/wording.js';
import { errorAt, quoted, type Source } from '../formats/text.js';
import { delimiterIn, hasDecimalComma, LIKE_THOUSANDS, type Row, rowsOf } from './csv.js';

export type DecimalMark = '.' | ',';

export interface Readings {
  /** Under the names that were asked for. */
  readonly columns: Record<string, number[]>;
  /** The line of each row. */
  readonly lines: number[];
  readonly headings: string[];
}

/** The lines that vote on the delimiter. A title or a footer is outvoted. */
const VOTERS = 50;
const MISSING = /^(|-+|[–—?.]|na|n\/a|nan|null|none|#n\/a|#nv|#div\/0!|#value!|#num!|#ref!)$/i;
const SUMMARY = /^(grand |sub)?(total|sum|mean|average)s?:?$/i;
/** Digits in threes, set off by one mark, and then perhaps the decimals. */
const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?$/;

/** Reads those of `names` that are headings. `source.warn` hears of every row that is left out. */
export function readColumns(text: string, names: readonly string[], source: Source, mark?: DecimalMark): Readings {
  const delimiter = delimiterOf(text);
  const spaced =
    delimiter === ' '
      ? text.replace(/^[ \t]+|[ \t]+$/gm, '').replace(/("[^"\n]*")|[ \t]+/g, (_, kept) => kept ?? '\t')
      : text;
  const rows = rowsOf(spaced, delimiter === ' ' ? '\t' : delimiter, source, Code.ModelError);
  const header = headerOf(rows, names, source);
  const used = names.flatMap((name) => {
    const [place, second] = placesOf(name, header.cells);
    if (second !== undefined) {
      throw errorAt(source.fileName, header.line, `columns ${place + 1} and ${second + 1} could both be ${name}.`);
    }
    return place === undefined ? [] : [{ name, place }];
  });
  const body = rows.filter(({ line }) => line > header.line);
  const cellsOf = ({ cells }: Row): string[] =>
    used.map(({ place }) => (cells[place] ?? '').replace(/^[−–](?=\d)/, '-'));
  const decimal = mark ?? decimalMarkOf(body.flatMap(cellsOf), delimiter, source);

  const readings: Readings = {
    columns: Object.fromEntries(used.map(({ name }) => [name, []])),
    lines: [],
    headings: header.cells.filter(Boolean),
  };
  const skipped = new Map([['above the header', rows.slice(0, rows.indexOf(header)).map(({ line }) => line)]]);
  const skip = (reason: string, line: number): unknown =>
    skipped.get(reason)?.push(line) ?? skipped.set(reason, [line]);
  for (const row of body) {
    const cells = cellsOf(row);
    const numbers = cells.map((cell) => numberIn(cell, decimal));
    const stray = cells.findIndex((cell, k) => Number.isNaN(numbers[k]) && !MISSING.test(cell));
    if (row.cells.some((cell) => SUMMARY.test(cell))) skip('of totals', row.line);
    else if (row.cells[0].startsWith('#') && !MISSING.test(row.cells[0])) skip('of text', row.line);
    else if (stray >= 0 && isText(row, cells)) skip('of text', row.line);
    else if (row.cells.slice(header.cells.length).some(Boolean)) {
      const cause =
        delimiter === ',' ? ' If commas mark decimals, save the file with semicolons between the cells.' : '';
      throw errorAt(
        source.fileName,
        row.line,
        `the row has ${row.cells.length} cells, and the header ${header.cells.length}.${cause}`,
      );
    } else if (stray >= 0) {
      throw errorAt(source.fileName, row.line, `under ${quoted(used[stray].name)}, ${fault(cells[stray], decimal)}`);
    } else if (numbers.some(Number.isNaN)) skip('with a missing value', row.line);
    else {
      used.forEach(({ name }, k) => readings.columns[name].push(numbers[k]));
      readings.lines.push(row.line);
    }
  }
  for (const [reason, lines] of skipped) {
    const where = `line${lines.length > 1 ? 's' : ''} ${listed(lines.map(String))}`;
    if (lines.length > 0)
      source.warn?.(`${source.fileName}: skipped ${counted(lines.length, 'row')} ${reason} (${where}).`);
  }
  if (readings.lines.length === 0) {
    throw modelError(
      `${source.fileName}: no row has a number under each of ${used.map(({ name }) => name).join(', ')}.`,
    );
  }
  return readings;
}

/** A space stands for any run of blanks. */
function delimiterOf(text: string): string {
  const lines = text
    .slice(0, 1e5)
    .split('\n')
    .filter((line) => /[^\s,;]/.test(line))
    .slice(0, VOTERS);
  if (/^sep=./i.test(text)) return delimiterIn(lines[0] ?? text)!;
  const votes = lines.map((line) => delimiterIn(line) ?? ' ');
  const count = (mark: string): number => votes.filter((vote) => vote === mark).length;
  const winner = votes.reduce((best, vote) => (count(vote) >= count(best) ? vote : best), ',');
  // Commas that have only digits beside them, between blanks, mark decimals.
  const isDecimal = (line: string): boolean => /\d\s+-?\d/.test(line) && !/[^\d],|,[^\d]/.test(line);
  return winner === ',' && lines.every((line) => !line.includes(',') || isDecimal(line)) ? ' ' : winner;
}

/** A heading is named as it stands or, failing that, without its unit: "time (s)" by time. */
function placesOf(name: string, headings: readonly string[]): number[] {
  const plain = (text: string): string => text.normalize('NFKC').replace(/\s+/g, ' ');
  const spellings = [plain, (text: string) => plain(text).replace(/^# ?| ?(\(.*\)|\[.*\])$/g, '')];
  const matches = spellings.map((spell) => headings.flatMap((heading, k) => (spell(heading) === plain(name) ? k : [])));
  return matches.find((places) => places.length > 0) ?? [];
}

/** The first row that has most of the names. */
function headerOf(rows: readonly Row[], names: readonly string[], { fileName }: Source): Row {
  if (rows.length === 0) throw modelError(`${fileName} is empty.`);
  const candidates = rows.slice(0, 1000);
  const scores = candidates.map(({ cells }) => names.filter((name) => placesOf(name, cells).length > 0).length);
  const best = Math.max(...scores);
  if (best > 0) return candidates[scores.indexOf(best)];
  const first = rows.findIndex(({ cells }) => cells.length > 1 && cells.some((cell) => /^[-+]?[.,]?\d/.test(cell)));
  if (first === 0) throw errorAt(fileName, rows[0].line, 'the first row must name the columns, as the formula does.');
  const { line, cells } = rows[Math.max(0, first - 1)];
  throw errorAt(
    fileName,
    line,
    `the formula names none of the columns, which are ${cells.filter(Boolean).join(', ')}.`,
  );
}

/** Units, a note or a repeated header, as opposed to a row of readings with a slip in it. */
function isText({ cells: all }: Row, used: readonly string[]): boolean {
  return all.filter(Boolean).length === 1
    ? !/^[-+]?[\d.,]+\S*$/.test(all.join(''))
    : used.every((cell) => !/^\W*\d/.test(cell) || /^1\//.test(cell));
}

/** Undefined if the numbers do not tell, so that one with a comma is then refused. */
function decimalMarkOf(cells: readonly string[], delimiter: string, source: Source): DecimalMark | undefined {
  for (const cell of cells) {
    const mark = GROUPED.exec(cell)?.[2];
    if (mark) return mark as DecimalMark;
  }
  if (hasDecimalComma(cells, delimiter, source)) return ',';
  return cells.some((cell) => /^[-+]?\d*\.\d+(e[-+]?\d+)?$/i.test(cell) && !LIKE_THOUSANDS.test(cell))
    ? '.'
    : undefined;
}

function numberIn(cell: string, decimal: DecimalMark | undefined): number {
  const [, group, mark = decimal] = GROUPED.exec(cell) ?? [];
  const isGrouped = group !== undefined && group !== decimal && mark === decimal && (!!decimal || !/[.,]/.test(group));
  const digits = isGrouped ? cell.replaceAll(group, '') : cell;
  const value =
    decimal === ',' ? (digits.includes('.') ? NaN : parseNumber(digits.replace(',', '.'))) : parseNumber(digits);
  return Number.isFinite(value) ? value : NaN;
}

function fault(cell: string, decimal: DecimalMark | undefined): string {
  if (!/^[-+]?[\d.,]*\d(e[-+]?\d+)?$/i.test(cell) || !/[.,]/.test(cell))
    return `expected a number, but found ${quoted(cell)}.`;
  if (!decimal)
    return `the comma in ${quoted(cell)} could mark decimals or thousands. Say --decimal comma or --decimal point.`;
  return `${quoted(cell)} is no number where decimals follow a ${decimal === ',' ? 'comma' : 'point'}, as they do in this file.`;
}
