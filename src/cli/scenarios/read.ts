import { Code } from '../../core/status.js';
import { KarushError } from '../../core/errors.js';
import { errorAt, type Source } from '../../formats/text.js';
import type { TableChoices } from '../table/flags.js';
import { joined } from '../table/read.js';
import { linesOf } from '../table/rows.js';
import { checkedScenario, type Scenario } from './scenario.js';
import { fromTable } from './table.js';

/**
 * The jobs of a file of JSON Lines, a JSON array or a table. Its first characters tell which. Only a table needs the
 * model's names, by which its header is found.
 */
export async function readScenarios(
  source: Source,
  namesOfModel: () => Promise<string[]>,
  choices: TableChoices = {},
): Promise<Scenario[]> {
  const path = source.fileName;
  const rest = linesOf(source);
  const first: string = rest.next().value ?? '';
  const pieces = joined([first], rest);
  const isArray = /^\s*\[\s*[{\]]/.test(first) || (/^\s*\[/.test(first) && isJsonName(path));
  if (!isArray && !/^\s*(\{|$)/.test(first) && !isJsonName(path))
    return fromTable(pieces, await namesOfModel(), choices, source);
  if (choices.decimal || choices.isChosen)
    throw new KarushError(Code.OptionError, '--decimal and --rows are for a table, not for JSON.');
  const text = [...pieces].join('');
  return isArray ? fromJsonArray(text, path) : fromJsonLines(text, path);
}

function isJsonName(path: string): boolean {
  return /\.(json|jsonl|ndjson)$/i.test(path);
}

/** A job without an id takes the number of its line. */
function fromJsonLines(text: string, path: string): Scenario[] {
  return text.split('\n').flatMap((line, index) => {
    try {
      return line.trim() === '' ? [] : checkedScenario(JSON.parse(line), index + 1);
    } catch (error) {
      const shape = error instanceof SyntaxError ? '. Write one whole job on each line, or all in one JSON array.' : '';
      throw errorAt(path, index + 1, (error as Error).message + shape, Code.OptionError);
    }
  });
}

/** A job without an id takes its place in the array, from 1. */
function fromJsonArray(text: string, path: string): Scenario[] {
  let place = '';
  try {
    return (JSON.parse(text) as unknown[]).map((item, index) => {
      place = `, job ${index + 1}`;
      return checkedScenario(item, index + 1);
    });
  } catch (error) {
    const { message } = error as Error;
    const position = /at position (\d+)/.exec(message)?.[1];
    if (!place && position) place = `, line ${text.slice(0, Number(position)).split('\n').length}`;
    throw new KarushError(Code.OptionError, `${path}${place}: ${message.replaceAll('\n', ' ')}`);
  }
}
