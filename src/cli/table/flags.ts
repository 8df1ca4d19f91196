// The flags that settle what a table leaves in doubt.
import { quoted } from '../../formats/text.js';
import { usageError } from '../arguments.js';
import type { DecimalMark } from './numbers.js';

export const TABLE_FLAGS = { decimal: { type: 'string' }, rows: { type: 'string' } } as const;

export interface TableChoices {
  readonly decimal?: DecimalMark;
  /** Whether a line is one of those that the user names as the data. */
  readonly isChosen?: (line: number) => boolean;
}

const MARKS = new Map<string, DecimalMark>([
  ['point', '.'],
  ['comma', ','],
]);

export function tableChoices({ decimal, rows }: { decimal?: string; rows?: string }): TableChoices {
  if (decimal !== undefined && !MARKS.has(decimal)) {
    throw usageError(`--decimal is point or comma, not ${quoted(decimal)}.`);
  }
  const ranges = rows?.split(',').map((range) => {
    const [, from, dash, to] = /^\s*(\d+)(-?)(\d*)\s*$/.exec(range) ?? [];
    const ends = [Number(from), dash ? Number(to || Infinity) : Number(from)];
    if (ends[0] <= ends[1]) return ends;
    throw usageError(`--rows takes lines of the file, such as 2-40 or 2-9,12-, not ${quoted(rows)}.`);
  });
  return {
    decimal: MARKS.get(decimal ?? ''),
    isChosen: ranges && ((line) => ranges.some(([from, to]) => line >= from && line <= to)),
  };
}
