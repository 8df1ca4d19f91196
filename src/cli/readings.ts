// The columns of numbers that a fit needs.
import { modelError } from '../core/checks.js';
import type { Source } from '../formats/text.js';
import type { TableChoices } from './table/flags.js';
import type { ColumnsOf } from './table/header.js';
import { matcherFor } from './table/names.js';
import { readTable } from './table/read.js';

export interface Wanted {
  readonly required: readonly string[];
  /** Those that are no columns are parameters. */
  readonly optional: readonly string[];
  /** Those that were given a start, and so are not a heading in another letter case. */
  readonly started: readonly string[];
}

export interface Readings {
  /** Under the names that were asked for. */
  readonly columns: Record<string, Float64Array>;
  /** The line of each row. */
  readonly lines: Int32Array;
  readonly headings: string[];
}

export function readReadings(
  pieces: Iterable<string>,
  { required, optional, started }: Wanted,
  choices: TableChoices,
  source: Source,
): Readings {
  const match = matcherFor([...required, ...optional], new Set(started));
  const columnsOf: ColumnsOf = (headings) =>
    match(headings).flatMap((name, place) =>
      name === undefined ? [] : { name, place, holds: 'numbers', isRequired: required.includes(name) },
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
  return { columns: Object.fromEntries(columns.map(({ name, numbers }) => [name, numbers])), lines, headings };
}
