// Numbers as they are written in a table, where one mark sets off the decimals throughout.
import { parseNumber } from '../../core/number-text.js';
import { quoted } from '../../formats/text.js';

export type DecimalMark = '.' | ',';

/** Digits in threes, set off by one mark, and then perhaps the decimals. */
const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;

/** NaN if the cell is no finite number under that mark. */
function numberIn(cell: string, mark: DecimalMark): number {
  let value = withMark(cell, mark);
  if (Number.isNaN(value)) {
    const signed = cell.replace(/^[−–]/, '-');
    const group = GROUPED.exec(signed)?.[1];
    value = withMark(group && group !== mark ? signed.replaceAll(group, '') : signed, mark);
  }
  return Number.isFinite(value) ? value : NaN;
}

function withMark(text: string, mark: DecimalMark): number {
  if (mark === '.') return parseNumber(text);
  return text.includes('.') ? NaN : parseNumber(text.replace(',', '.'));
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(numberIn(cell, '.')) || !Number.isNaN(numberIn(cell, ','));
}

/** The mark, if the cell is a number under only one. */
export function markShownBy(cell: string): DecimalMark | undefined {
  const [noPoint, noComma] = [Number.isNaN(numberIn(cell, '.')), Number.isNaN(numberIn(cell, ','))];
  return noPoint === noComma ? undefined : noPoint ? ',' : '.';
}

/** Reads the numbers of one file. Until one of them shows the mark, those like 1.250 wait for it. */
export class NumberFormat {
  /** The number that showed the mark. */
  private witness?: string;
  /** The first of those that wait. */
  doubtful?: { readonly cell: string; readonly line: number };
  /** The column and the row of each, by the mark that it has. */
  private readonly waiting = { '.': [] as number[], ',': [] as number[] };

  constructor(public mark?: DecimalMark) {}

  /** A number that waits is read with its own mark as the decimal one. */
  read(cell: string, line: number, column: number, row: number): number {
    if (this.mark) return numberIn(cell, this.mark);
    const own = /[.,]/.exec(cell)?.[0] as DecimalMark | undefined;
    if (!own) return numberIn(cell, '.');
    this.mark = markShownBy(cell);
    if (this.mark) this.witness = `${quoted(cell)} in line ${line}`;
    const value = numberIn(cell, this.mark ?? own);
    if (this.mark || Number.isNaN(value)) return value;
    this.doubtful ??= { cell, line };
    this.waiting[own].push(column, row);
    return value;
  }

  /** Corrects the numbers that waited and whose mark turns out to set off thousands. */
  settle(mark: DecimalMark, columns: readonly Float64Array[]): void {
    const places = this.waiting[mark === '.' ? ',' : '.'];
    for (let k = 0; k < places.length; k += 2) {
      const [values, row] = [columns[places[k]], places[k + 1]];
      values[row] = Math.round(1000 * values[row]);
    }
  }

  whyNotNumber(cell: string): string {
    if (!isNumber(cell)) return `expected a number, but found ${quoted(cell)}.`;
    const reason = this.witness ? `as in ${this.witness}` : 'as --decimal says';
    return `${quoted(cell)} is no number where decimals follow a ${this.mark === ',' ? 'comma' : 'point'}, ${reason}.`;
  }
}
