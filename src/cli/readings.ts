// The columns that a fit needs.
import { modelError } from '../core/checks.js';
import { errorAt, quoted, type Source } from '../formats/text.js';
import type { TableChoices } from './table/flags.js';
import type { ColumnsOf } from './table/header.js';
import { matcherFor } from './table/names.js';
import { readTable } from './table/read.js';

interface Wanted {
  readonly required: readonly string[];
  /** Those that are no columns are parameters. */
  readonly optional: readonly string[];
  /** Those that were given a start, and so are not a heading in another letter case. */
  readonly started: readonly string[];
  /** Those of the required ones that only name each row's data set. */
  readonly labels?: readonly string[];
}

export interface Readings {
  /** Under the names that were asked for. */
  readonly columns: Record<string, Float64Array | readonly string[]>;
  /** The line of each row. */
  readonly lines: Int32Array;
  readonly headings: string[];
}

export function readReadings(
  pieces: Iterable<string>,
  { required, optional, started, labels = [] }: Wanted,
  choices: TableChoices,
  source: Source,
): Readings {
  const match = matcherFor([...required, ...optional], new Set(started));
  const columnsOf: ColumnsOf = (headings) =>
    match(headings).flatMap((name, place) =>
      name === undefined
        ? []
        : { name, place, holds: labels.includes(name) ? 'text' : 'numbers', isRequired: required.includes(name) },
    );
  const { header, lines, columns } = readTable(
    pieces,
    { ...choices, columnsOf, subject: 'the formula', keepsGaps: false },
    source,
  );
  const names = columns.map(({ name }) => name);
  const headings = header.headings.filter(Boolean);
  const absent = required.find((name) => !names.includes(name));
  if (absent) throw modelError(`${source.fileName} has no column ${absent}. Its columns are ${headings.join(', ')}.`);
  if (lines.length === 0)
    throw modelError(`${source.fileName}: no row has a number under each of ${names.join(', ')}.`);
  const labelsIn = ({ name, words }: (typeof columns)[number]): string[] =>
    Array.from(lines, (line, row) => {
      // A spreadsheet's merged cell leaves the rest of its set empty, which must not be dropped.
      if (words[row] === undefined)
        throw errorAt(source.fileName, line, `the cell under ${quoted(name)} is empty. Name the set in each row.`);
      return words[row];
    });
  const cells = columns.map((column) => [column.name, column.holds === 'text' ? labelsIn(column) : column.numbers]);
  return { columns: Object.fromEntries(cells), lines, headings };
}
