import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { GivenOptions } from '../options/given.js';
import { namesOptionsFile } from '../options/names.js';
import type { Reading } from '../options/reading.js';
import { normalizeOptions, type Options } from '../options/settings.js';
import { formatValue } from '../options/values.js';
import { decodeText, errorAt } from './text.js';

/**
 * Reads an option file as Knitro, Ipopt and Bonmin keep them: `name value` on each line, and `#` before a comment.
 * An option of theirs that Karush lacks goes to `warn`; without `warn` it is an error.
 */
export function parseOptions(data: Uint8Array | string, fileName = 'options', warn?: (text: string) => void): Options {
  const given = new GivenOptions(warn);
  addOptionFile(given, data, fileName);
  return given.all();
}

export function addOptionFile(given: GivenOptions, data: Uint8Array | string, fileName: string): void {
  const lines = decodeText(data, { fileName }).split('\n');
  lines.forEach((line, index) => {
    const content = line.replace(/#.*/, '').trim();
    if (content === '') return;
    const [, key, text] = /^([^\s=]*)\s*=?\s*(.*)$/s.exec(content)!;
    try {
      if (namesOptionsFile(key)) throw new KarushError(Code.OptionError, 'an option file cannot name another.');
      given.add(key, unquoted(text));
    } catch (error) {
      throw error instanceof KarushError ? errorAt(fileName, index + 1, error.message, Code.OptionError) : error;
    }
  });
}

export function unquoted(text: string): string {
  return /^(["']).*\1$/s.test(text) ? text.slice(1, -1) : text;
}

/** The text of an option file that gives these options back. */
export function formatOptions(options: Options, reading: Reading = {}): string {
  const chosen = Object.entries(reading).map(([name, value]) => [name, Number(value)]);
  const entries = [...Object.entries(normalizeOptions(options)), ...chosen] as [string, string | number][];
  return entries.map(([name, value]) => `${name} ${formatValue(value)}\n`).join('');
}
