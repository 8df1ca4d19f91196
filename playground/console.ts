// A program's console, printed as Node prints it.
import { format, inspect } from 'node-inspect-extracted';
import type { Printed } from './messages.js';

/** So many calls are shown, and so many characters of each: a page that took all of an endless loop's would freeze. */
const MOST = { calls: 2000, characters: 100_000 };

/** Each line leaves at once, so that it outlives a worker that has to be ended. */
export function captureConsole(): void {
  let calls = 0;
  const post = (level: Printed['level'], text: string): void =>
    postMessage({ type: 'printed', level, text } satisfies Printed);
  const printer =
    <Given extends unknown[]>(level: Printed['level'], textOf: (...given: Given) => string) =>
    (...given: Given): void => {
      if (calls++ === MOST.calls) post('warn', `… Only the first ${MOST.calls} calls are shown.`);
      if (calls > MOST.calls) return;
      const text = textOf(...given);
      post(level, text.length > MOST.characters ? `${text.slice(0, MOST.characters)}…` : text);
    };
  console.log = console.info = console.debug = console.group = printer('log', format);
  console.warn = printer('warn', format);
  console.error = printer('error', format);
  console.dir = printer('log', inspect);
  console.table = printer('log', tableOf);
  console.assert = (holds, ...rest) => holds || console.error('Assertion failed:', ...rest);
}

function tableOf(data: unknown, wanted?: readonly string[]): string {
  if (!isObject(data)) return format(data);
  const entries: [unknown, unknown][] =
    data instanceof Map ? [...data] : Object.entries(data instanceof Set ? [...data] : data);
  const rows = entries.map(([, row]): Record<string, unknown> => (isObject(row) ? { ...row } : { Values: row }));
  const columns = wanted ?? [...new Set(rows.flatMap(Object.keys))];
  const cell = (value: unknown): string => inspect(value, { depth: 0, breakLength: Infinity });
  const lines = [
    ['(index)', ...columns],
    ...rows.map((row, i) => [format(entries[i][0]), ...columns.map((key) => (key in row ? cell(row[key]) : ''))]),
  ];
  const widths = lines[0].map((_, k) => lines.reduce((most, line) => Math.max(most, line[k].length), 0));
  lines.splice(
    1,
    0,
    widths.map((width) => '─'.repeat(width)),
  );
  return lines
    .map((line) =>
      line
        .map((text, k) => text.padEnd(widths[k]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
