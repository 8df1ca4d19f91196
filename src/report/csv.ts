import type { TableData, Tables } from './tables.js';

const LINES_A_PIECE = 10_000;

/** A spreadsheet runs a cell that begins like a formula, quoted or not; an apostrophe keeps it text. */
function textCell(text: string): string {
  const inert = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  return `"${inert.replaceAll('"', '""')}"`;
}

function numberCell(value: number): string {
  return Number.isFinite(value) ? String(value) : '';
}

const HEADING = 'name,value,lower,upper,price,state';
/** Tells a spreadsheet that the names are in UTF-8. */
const BYTE_ORDER_MARK = '\ufeff';

/** At full precision. A missing bound is an empty cell. */
function lineOf({ names, value, lower, upper, price, states }: TableData, i: number): string {
  return `${[textCell(names[i]), ...[value[i], lower[i], upper[i], price[i]].map(numberCell), states[i]].join()}\r\n`;
}

/** Some rows of one table. */
export function toCsv(table: TableData, rows: readonly number[]): string {
  return `${BYTE_ORDER_MARK}${HEADING}\r\n${rows.map((i) => lineOf(table, i)).join('')}`;
}

/** Every variable and then every constraint, in pieces that are worth a write each. */
export function* solutionCsv({ variables, constraints }: Tables): Generator<string> {
  yield `${BYTE_ORDER_MARK}kind,${HEADING}\r\n`;
  for (const table of [variables, constraints]) {
    for (let first = 0; first < table.names.length; first += LINES_A_PIECE) {
      const names = table.names.slice(first, first + LINES_A_PIECE);
      yield names.map((_, k) => `${table.about},${lineOf(table, first + k)}`).join('');
    }
  }
}
