import { Code } from '../../core/status.js';
import { listed } from '../../diagnose/wording.js';
import { errorAt, quoted, type Source } from '../../formats/text.js';
import { nearest } from '../../options/hints.js';
import type { TableChoices } from '../table/flags.js';
import type { Column, ColumnsOf } from '../table/header.js';
import { matcherFor } from '../table/names.js';
import { readTable, type Table } from '../table/read.js';
import { checkedScenario, type Scenario } from './scenario.js';

const [OPTION, PARAMETER] = ['options.', 'parameters.'];
/** Of more names than this, the nearest to a misspelt one takes too long to find. */
const MOST_COMPARED = 10_000;

/** A header of the model's `names`, and a job in each row. A job without an id takes the number of its line. */
export function fromTable(
  pieces: Iterable<string>,
  names: readonly string[],
  choices: TableChoices,
  source: Source,
): Scenario[] {
  const table = readTable(
    pieces,
    { ...choices, columnsOf: columnsAmong(names), subject: 'the model', keepsGaps: true },
    source,
  );
  checkUnused(table, names, source);
  return Array.from(table.lines, (line, row) => {
    // An empty cell leaves the model's own value.
    const cellsOf = (kind: Column['holds']): [string, number | string][] =>
      table.columns.flatMap(({ name, holds, numbers, words }) => {
        const value = Number.isNaN(numbers[row]) ? words[row] : numbers[row];
        return holds === kind && value !== undefined ? [[name, value] as [string, number | string]] : [];
      });
    const parameters = Object.fromEntries(cellsOf('numbers'));
    const options = Object.fromEntries(cellsOf('either').map(([name, value]) => [name.slice(OPTION.length), value]));
    try {
      return checkedScenario({ id: cellsOf('text')[0]?.[1], parameters, options }, line);
    } catch (error) {
      throw errorAt(source.fileName, line, (error as Error).message, Code.OptionError);
    }
  });
}

/** `id`, `options.NAME`, or one of the names, which may have `parameters.` before it. */
function columnsAmong(names: readonly string[]): ColumnsOf {
  const match = matcherFor(names);
  const after = (prefix: string, heading: string): string | undefined =>
    heading.toLowerCase().startsWith(prefix) ? heading.slice(prefix.length) : undefined;
  return (headings) => {
    const isId = (heading: string): boolean => /^(# ?)?id$/i.test(heading);
    const found = match(headings.map((heading) => (isId(heading) ? '' : (after(PARAMETER, heading) ?? heading))));
    return headings.flatMap((heading, place): Column | [] => {
      const option = after(OPTION, heading);
      if (isId(heading)) return { name: 'the id', place, holds: 'text', isRequired: true };
      if (option) return { name: OPTION + option, place, holds: 'either' };
      return found[place] === undefined ? [] : { name: found[place], place, holds: 'numbers' };
    });
  };
}

/** Notes do no harm. But numbers were meant to be set, unless they are the row numbers that pandas and R write first. */
function checkUnused({ header, unused }: Table, names: readonly string[], { fileName, warn }: Source): void {
  const { headings, line } = header;
  for (const { place, numbers, words } of unused) {
    const heading = headings[place];
    if (numbers <= words || (place === 0 && heading === '')) continue;
    const advice = names.length <= MOST_COMPARED ? ` The nearest is ${nearest(heading, names)}.` : '';
    const cause = heading
      ? `the model has no variable or constraint named ${quoted(heading)}.${advice}`
      : `column ${place + 1} has numbers, but no name.`;
    throw errorAt(fileName, line, cause);
  }
  const notes = unused.filter(({ words }) => words > 0).map(({ place }) => quoted(headings[place]));
  if (notes.length > 0) warn?.(`${fileName}: the model has no use for the text under ${listed(notes)}.`);
}
