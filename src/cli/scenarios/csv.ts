import { parseNumber } from '../../core/number-text.js';
import { Code } from '../../core/status.js';
import { errorAt, quoted, whyNotNumber, type Source } from '../../formats/text.js';
import { delimiterIn, hasDecimalComma, type Row, rowsOf, WITH_COMMA, WITH_POINT } from '../csv.js';
import { checkedScenario, type Scenario } from './scenario.js';

interface Column {
  readonly field: 'id' | 'parameters' | 'options';
  readonly name: string;
}

/** A header of names, and a job in each row. A job without an id takes the number of its line. */
export function fromCsv(text: string, source: Source): Scenario[] {
  const delimiter = delimiterIn(/.*[^\s,;].*/.exec(text)?.[0] ?? '') ?? ',';
  const [header, ...rows] = rowsOf(text, delimiter, source, Code.OptionError);
  if (!header) return [];
  const columns = atLine(header, source, () => columnsOf(header.cells));
  const values = rows.flatMap(({ cells }) => cells.filter((_, k) => columns[k]?.field !== 'id'));
  const decimalComma = delimiter !== ',' && hasDecimalComma(values, delimiter, source);
  return rows.map((row) => atLine(row, source, () => scenarioOf(row, columns, decimalComma)));
}

/** `id`, `options.NAME`, or the name of a parameter, which may have `parameters.` before it. */
function columnsOf(headings: string[]): Column[] {
  const seen = new Set<string>();
  return headings.map((heading): Column => {
    const [, prefix = 'parameters', name] = /^(?:(options|parameters)\.)?(.*)$/is.exec(heading)!;
    const column = /^id$/i.test(heading) ? { field: 'id', name: 'id' } : { field: prefix.toLowerCase(), name };
    if (!Number.isNaN(parseNumber(heading)) && /\d/.test(heading)) {
      throw new Error(`the first row must name the columns, but has the number ${heading}.`);
    }
    if (name.split('[').length !== name.split(']').length) {
      throw new Error(`${quoted(heading)} is part of a name. Put quotes around a name that has a comma.`);
    }
    const key = `${column.field}.${column.name}`;
    if (name !== '' && seen.has(key)) throw new Error(`two columns are named ${quoted(heading)}.`);
    seen.add(key);
    return column as Column;
  });
}

/** An empty cell leaves the model's own value. */
function scenarioOf({ cells, line }: Row, columns: readonly Column[], decimalComma: boolean): Scenario {
  if (cells.length < columns.findLastIndex(({ name }) => name !== '') + 1) {
    throw new Error(`the row has ${cells.length} of the header's ${columns.length} cells.`);
  }
  const given = {
    id: new Map<string, string>(),
    options: new Map<string, string>(),
    parameters: new Map<string, string>(),
  };
  cells.forEach((cell, k) => {
    if (cell === '') return;
    if (!columns[k]?.name) throw new Error(`${quoted(cell)} is in column ${k + 1}, which has no name in the header.`);
    const { field, name } = columns[k];
    given[field].set(name, decimalComma && field !== 'id' ? withDecimalPoint(cell) : cell);
  });
  const parameters = Object.fromEntries(Array.from(given.parameters, ([name, cell]) => [name, numberOf(name, cell)]));
  return checkedScenario({ id: given.id.get('id'), parameters, options: Object.fromEntries(given.options) }, line);
}

function withDecimalPoint(cell: string): string {
  if (WITH_POINT.test(cell)) throw new Error(`${quoted(cell)} has a point, where other numbers have a decimal comma.`);
  return WITH_COMMA.test(cell) ? cell.replace(',', '.') : cell;
}

function numberOf(name: string, cell: string): number {
  const value = parseNumber(cell);
  if (Number.isNaN(value)) throw new Error(`under ${quoted(name)}, ${whyNotNumber(cell)}`);
  return value;
}

function atLine<T>({ line }: Row, { fileName }: Source, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw errorAt(fileName, line, (error as Error).message, Code.OptionError);
  }
}
