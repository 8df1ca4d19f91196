import { Code } from '../../core/status.js';
import { KarushError } from '../../core/errors.js';
import { decodeText, errorAt } from '../../formats/text.js';
import { readBytes } from '../model-file.js';
import { checkedScenario, type Scenario } from './scenario.js';

/** The jobs of a file of JSON Lines, a JSON array or CSV. Its first character tells which. */
export async function readScenarios(path: string, warn: (text: string) => void): Promise<Scenario[]> {
  const text = decodeText(readBytes(path), { fileName: path, warn });
  if (/^\s*\[/.test(text)) return fromJsonArray(text, path);
  if (/^\s*(\{|$)/.test(text) || /\.(json|jsonl|ndjson)$/i.test(path)) return fromJsonLines(text, path);
  return (await import('./csv.js')).fromCsv(text, { fileName: path, warn });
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
