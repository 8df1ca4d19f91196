import { Code } from '../core/status.js';
import { decodeText, errorAt, quoted } from '../formats/text.js';
import { normalizeOptions } from '../options/settings.js';
import type { Order } from '../batch/job.js';
import { readBytes } from './model-file.js';

type ParameterSet = Omit<Order, 'model'>;

const FIELDS = ['id', 'parameters', 'options'];

/** A JSON Lines file with one job a line. A job without an id takes the number of its line. */
export function readParameterSets(path: string): ParameterSet[] {
  const lines = decodeText(readBytes(path), { fileName: path }).split('\n');
  return lines.flatMap((line, index) => {
    try {
      return line.trim() === '' ? [] : parseSet(line, String(index + 1));
    } catch (error) {
      throw errorAt(path, index + 1, (error as Error).message, Code.OptionError);
    }
  });
}

function parseSet(line: string, lineNumber: string): ParameterSet {
  const set: unknown = JSON.parse(line);
  if (!isObject(set)) throw new Error('a line must be a JSON object.');
  const stray = Object.keys(set).find((field) => !FIELDS.includes(field));
  if (stray !== undefined) throw new Error(`${quoted(stray)} is not a field of a job, which has ${FIELDS.join(', ')}.`);
  const { id = lineNumber, parameters = {}, options = {} } = set;
  if (typeof id !== 'string' && typeof id !== 'number') throw new Error('"id" must be a string or a number.');
  if (!isObject(parameters) || !isObject(options)) throw new Error('"parameters" and "options" must be objects.');
  return { id: String(id), parameters: parameters as Order['parameters'], options: normalizeOptions(options) };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
