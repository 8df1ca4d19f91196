// Finds a table's header, and with it the delimiter: the row that has the wanted names, above numbers that fit it.
import { modelError } from '../../core/checks.js';
import { KarushError } from '../../core/errors.js';
import { errorAt, type Source } from '../../formats/text.js';
import { isNumber } from './numbers.js';
import { BLANKS, rowsOf, type Row } from './rows.js';

export interface Column {
  readonly name: string;
  /** Among the cells of a row. */
  readonly place: number;
  /** A column of "either" may have words beside its numbers. */
  readonly holds: 'numbers' | 'text' | 'either';
  /** A row that lacks this name is hardly the header. */
  readonly isRequired?: boolean;
}

export interface Header {
  readonly delimiter: string;
  readonly line: number;
  readonly headings: readonly string[];
  readonly columns: readonly Column[];
}

export type ColumnsOf = (headings: readonly string[]) => Column[];

interface Candidate extends Header {
  /** The line of the first row of numbers below, if that has a cell for each heading. */
  readonly dataLine?: number;
}

/** The header must be among so many rows. */
export const OPENING_ROWS = 1000;
/** Units, notes and rows without values may stand between a header and its first numbers. */
const ROWS_TO_DATA = 20;
/** Of two that fit equally, the earlier is taken. */
const DELIMITERS = [',', ';', '\t', '|', BLANKS];

/** `subject` is what has the names, for messages. */
export function findHeader(opening: readonly string[], columnsOf: ColumnsOf, subject: string, source: Source): Header {
  const stated = /^"?sep=(.)/i.exec(opening[0])?.[1];
  const readings = (stated ? [stated] : DELIMITERS).map((delimiter) => ({
    delimiter,
    rows: openingRows(opening, delimiter, source),
  }));
  const candidates = readings.flatMap(({ delimiter, rows }) => candidatesIn(rows, delimiter, columnsOf));
  if (candidates.length > 0) return candidates.reduce((best, other) => (isBetter(other, best) ? other : best));

  const count = ({ rows }: { rows: Row[] }): number => rows.flatMap(({ cells }) => cells.filter(isNumber)).length;
  const { rows } = readings.reduce((best, other) => (count(other) > count(best) ? other : best));
  if (rows.length === 0) throw modelError(`${source.fileName} has no table.`);
  const first = rows.findIndex(({ cells }) => cells.some(isNumber));
  const { line, cells } = rows[Math.max(0, first - 1)];
  const cause =
    first === 0
      ? `the first row must name the columns, as ${subject} does.`
      : `${subject} names none of the columns, which are ${cells.filter(Boolean).join(', ')}.`;
  throw errorAt(source.fileName, line, cause);
}

function openingRows(opening: readonly string[], delimiter: string, source: Source): Row[] {
  const rows: Row[] = [];
  try {
    for (const row of rowsOf(opening, delimiter, source)) if (rows.push(row) === OPENING_ROWS) break;
  } catch (error) {
    // A quote may close after the opening, or be none under the right delimiter.
    if (!(error instanceof KarushError)) throw error;
  }
  return rows;
}

function candidatesIn(rows: readonly Row[], delimiter: string, columnsOf: ColumnsOf): Candidate[] {
  const candidates: Candidate[] = [];
  rows.forEach(({ cells, line }, k) => {
    if (cells.every((cell) => cell === '' || isNumber(cell))) return;
    const headings = headingsIn(cells, delimiter);
    const columns = columnsOf(headings);
    if (columns.length === 0) return;
    const numeric = columns.filter(({ holds }) => holds === 'numbers');
    const data = rows
      .slice(k + 1, k + 1 + ROWS_TO_DATA)
      .find((row) => numeric.length === 0 || numeric.some(({ place }) => isNumber(row.cells[place] ?? '')));
    const fits = data && hasWidthOf(data.cells, headings);
    const candidate = { delimiter, line, headings, columns, dataLine: fits ? data.line : undefined };
    const above = candidates.at(-1);
    if (!above || above.line !== rows[k - 1].line || !isUnitsOf(candidate, above)) candidates.push(candidate);
  });
  return candidates;
}

/** Empty cells at the end of the header or of the row do not count. */
export function hasWidthOf(cells: readonly string[], headings: readonly string[]): boolean {
  if (cells.length === headings.length) return true;
  return !(cells.length > headings.length ? cells.slice(headings.length) : headings.slice(cells.length)).some(Boolean);
}

/** Without a lone mark of a comment, and whole again where the delimiter has split "x[1,2]" or "t (s)". */
function headingsIn(cells: readonly string[], delimiter: string): string[] {
  const isOpen = (text: string): boolean => text.split(/[([]/).length > text.split(/[)\]]/).length;
  const mayJoin = !isOpen(cells.join(''));
  const headings: string[] = [];
  for (const cell of cells) {
    const last = headings.at(-1);
    const joins = last !== undefined && mayJoin && (isOpen(last) || (delimiter === BLANKS && /^[([]/.test(cell)));
    headings.push(joins ? headings.pop() + delimiter + cell : cell);
  }
  return delimiter === BLANKS && /^[#%]+$/.test(headings[0]) ? headings.slice(1) : headings;
}

/** A unit may be spelt like a name, as V and K are. But a header under a title has all the names that the title has. */
function isUnitsOf(row: Candidate, above: Candidate): boolean {
  if (above.dataLine === undefined || above.dataLine !== row.dataLine) return false;
  const names = new Set(row.columns.map(({ name }) => name));
  return (
    requiredIn(above) > 0 && requiredIn(above) >= requiredIn(row) && above.columns.some(({ name }) => !names.has(name))
  );
}

function isBetter(candidate: Candidate, best: Candidate): boolean {
  const lead =
    requiredIn(candidate) - requiredIn(best) ||
    Number(candidate.dataLine !== undefined) - Number(best.dataLine !== undefined) ||
    candidate.columns.length - best.columns.length;
  if (lead !== 0 || candidate.delimiter !== best.delimiter) return lead > 0;
  // The nearer to the same numbers: "y against t" is a title.
  return best.dataLine !== undefined && candidate.line < best.dataLine;
}

function requiredIn({ columns }: Header): number {
  return columns.filter(({ isRequired }) => isRequired).length;
}
