// CSV as spreadsheets save it: the cells of each row, and what marks the decimals in them.
import { parse, type CsvError, type Info } from 'csv-parse/sync';
import type { Code } from '../core/status.js';
import { errorAt, type Source } from '../formats/text.js';

export interface Row {
  readonly cells: string[];
  readonly line: number;
}

export const WITH_COMMA = /^[-+]?\d+,\d+(e[-+]?\d+)?$/i;
export const WITH_POINT = /^[-+]?\d*\.\d/;
/** A number whose mark could as well set off thousands. */
export const LIKE_THOUSANDS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

/** What Excel's "sep=" line says, or else what the line has outside of quotes and subscripts. */
export function delimiterIn(line: string): string | undefined {
  const bare = line.replace(/"[^"]*"|\[[^\]]*\]/g, '').trim();
  return /^sep=(.)/i.exec(line)?.[1] ?? [';', '\t', ',', '|'].find((mark) => bare.includes(mark));
}

/** The rows that are not empty. `code` is that of the error for a malformed one. */
export function rowsOf(text: string, delimiter: string, { fileName }: Source, code: Code): Row[] {
  try {
    const options = { delimiter, info: true, trim: true, relax_column_count: true };
    const records = parse(text.replace(/^sep=.*/i, ''), options) as unknown as { record: string[]; info: Info }[];
    const rows = records.map(({ record, info }) => ({ cells: record.map((cell) => cell.trim()), line: info.lines }));
    return rows.filter(({ cells }) => cells.some((cell) => cell !== ''));
  } catch (error) {
    throw errorAt(fileName, Number((error as CsvError).lines ?? 1), `${(error as Error).message}.`, code);
  }
}

/**
 * Spreadsheets turn to semicolons where the comma marks decimals. One number that can mean nothing else settles it.
 * Warns if every point could be a mark of thousands.
 */
export function hasDecimalComma(cells: readonly string[], delimiter: string, source: Source): boolean {
  if (cells.some((cell) => WITH_COMMA.test(cell) && !LIKE_THOUSANDS.test(cell))) return true;
  const withPoint = cells.filter((cell) => WITH_POINT.test(cell));
  if (delimiter === ';' && withPoint.length > 0 && withPoint.every((cell) => LIKE_THOUSANDS.test(cell))) {
    source.warn?.(
      `${source.fileName}: the point in ${withPoint[0]} is read as a decimal point, not as a mark of thousands.`,
    );
  }
  return false;
}
