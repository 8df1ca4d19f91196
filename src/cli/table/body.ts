// Takes the rows below a header, one at a time, and keeps the cells that are wanted.
import type { KarushError } from '../../core/errors.js';
import { grown } from '../../core/vector.js';
import { errorAt, quoted, type Source } from '../../formats/text.js';
import { hasWidthOf, type Header } from './header.js';
import { isNumber, markShownBy, type DecimalMark, type NumberFormat } from './numbers.js';
import { BLANKS, type Row } from './rows.js';

/** What was seen in a column that nothing uses. */
export interface Unused {
  readonly place: number;
  numbers: number;
  words: number;
  readonly marks: Set<DecimalMark | undefined>;
}

const FIRST_CAPACITY = 1024;
/** A number, perhaps with a slip in it. A unit such as 1/s is none. */
const LIKE_NUMBER = /^[^\p{L}\p{Nd}#]*(?!1\/)\p{Nd}/u;
/** Stands for a missing value, as a word in any language or a spreadsheet's error does. An infinity is a value. */
const NO_VALUE = /^#|^(?![-+−]?(inf(inity)?|∞)$)\P{Nd}*$/iu;
const ROWS_ADVICE = ' If it is not data, choose the lines that are with --rows.';

export class Body {
  size = 0;
  lines = new Int32Array(FIRST_CAPACITY);
  /** By column of the header. NaN where a cell has no number. */
  readonly numbers: Float64Array[];
  /** Likewise, but only the cells that hold text. */
  readonly words: (string | undefined)[][];
  readonly unused: Unused[];
  /** The lines of units, notes and repeated headers. */
  readonly textLines: number[] = [];
  /** The rows that begin with "#" and could still be data. */
  readonly hashed: number[] = [];
  /** How many rows, from the first on, begin with a digit in a column that is not read as numbers; and how many do in all. */
  readonly numbered = { leading: 0, all: 0 };
  /** The line of a row that reads like the header of another table, if there are data below it. */
  secondTable?: number;
  private otherHeader?: number;
  /** The header and its units, which a file that was joined from parts repeats. */
  private readonly ownHeaders = new Set<string>();
  private readonly numericPlaces: number[];
  private readonly firstColumn: string | undefined;

  /** With `keepsGaps`, an empty cell is a value like any other, and so a word in place of a number is an error. */
  constructor(
    private readonly header: Header,
    private readonly format: NumberFormat,
    private readonly keepsGaps: boolean,
    private readonly source: Source,
  ) {
    const { columns, headings } = header;
    const used = new Set(columns.map(({ place }) => place));
    this.numbers = columns.map(() => new Float64Array(FIRST_CAPACITY));
    this.words = columns.map(() => []);
    this.unused = headings.flatMap((_, place) =>
      used.has(place) ? [] : { place, numbers: 0, words: 0, marks: new Set() },
    );
    this.numericPlaces = columns.filter(({ holds }) => holds === 'numbers').map(({ place }) => place);
    this.ownHeaders.add(this.numericPlaces.map((place) => headings[place]).join());
    this.firstColumn = columns.find(({ place }) => place === 0)?.holds;
  }

  add(row: Row): void {
    const { cells, line } = row;
    const fits = hasWidthOf(cells, this.header.headings) && !this.mayHaveSplitNumber(cells);
    if (row.innerLines?.length) this.checkQuotes(row);
    if (this.isText(cells, fits)) return this.skipText(row, fits);
    this.secondTable ??= this.otherHeader;
    if (!fits) throw this.misfit(row);
    if (this.size === this.lines.length) this.grow();
    this.header.columns.forEach((_, k) => (this.numbers[k][this.size] = this.valueIn(row, k)));
    if (this.keepsGaps || !this.format.mark) this.surveyUnused(cells);
    if (this.firstColumn === undefined && cells[0].startsWith('#')) this.hashed.push(this.size);
    // A fit's sets may be named 1, 2 and control.
    if ((this.keepsGaps ? this.firstColumn !== 'numbers' : !this.firstColumn) && /^\d/.test(cells[0])) {
      if (this.numbered.all++ === this.size) this.numbered.leading++;
    }
    this.lines[this.size++] = line;
  }

  private isText(cells: readonly string[], fits: boolean): boolean {
    const { numericPlaces, header } = this;
    if (cells[0].startsWith('#') && (!fits || this.firstColumn === 'numbers'))
      return !fits || !/^#[A-Z]/.test(cells[0]);
    if (numericPlaces.some((place) => LIKE_NUMBER.test(cells[place] ?? ''))) return false;
    if (!fits) return !isNumber(cells[0]) && (!this.keepsGaps || numericPlaces.length > 0 || cells.length === 1);
    if (!this.keepsGaps) return numericPlaces.some((place) => cells[place] !== '');
    const isUnits = this.size === 0 && numericPlaces.length > 1 && numericPlaces.every((place) => cells[place] !== '');
    return isUnits || header.columns.every(({ place }) => cells[place] === header.headings[place]);
  }

  private skipText({ cells, line }: Row, fits: boolean): void {
    this.textLines.push(line);
    const words = this.numericPlaces.map((place) => cells[place]);
    if (this.size === 0) this.ownHeaders.add(words.join());
    const areNames = fits && new Set(words.filter((word) => /^\p{L}/u.test(word))).size === words.length;
    if (areNames && words.length > 1 && !this.ownHeaders.has(words.join())) this.otherHeader ??= line;
  }

  private valueIn({ cells, line }: Row, k: number): number {
    const { name, place, holds } = this.header.columns[k];
    const cell = cells[place];
    if (cell === '') return NaN;
    const value = holds === 'text' ? NaN : this.format.read(cell, line, k, this.size);
    if (!Number.isNaN(value)) return value;
    if (holds === 'text' || (holds === 'either' && !isNumber(cell))) this.words[k][this.size] = cell;
    else if (this.keepsGaps || !NO_VALUE.test(cell)) {
      throw errorAt(this.source.fileName, line, `under ${quoted(name)}, ${this.format.whyNotNumber(cell)}`);
    }
    return NaN;
  }

  private surveyUnused(cells: readonly string[]): void {
    for (const column of this.unused) {
      const cell = cells[column.place];
      if (!cell) continue;
      if (!isNumber(cell)) column.words++;
      else column.marks.add((column.numbers++, markShownBy(cell)));
    }
  }

  /** A row may end in a spare comma, unless that could be an empty cell which 1,250.5 or 0,5 has pushed out. */
  private mayHaveSplitNumber(cells: readonly string[]): boolean {
    if (this.header.delimiter !== ',' || cells.length <= this.header.headings.length) return false;
    return /(^|,)[-+]?\d+,(\d+|\d{3}\.\d+),/.test(cells.join(','));
  }

  /** A stray quote, such as a ditto mark, takes all the rows up to the next one for a single cell. */
  private checkQuotes({ innerLines = [], line }: Row): void {
    const { delimiter, headings } = this.header;
    const split = innerLines.map((text) => text.trim().split(delimiter === BLANKS ? /\s+/ : delimiter));
    const isRow = (parts: string[]): boolean =>
      parts.length > 1 &&
      parts.length >= headings.length - 1 &&
      this.numericPlaces.every((place) => isNumber(parts[place]?.trim() ?? ''));
    if (this.numericPlaces.length > 0 && split.some(isRow)) {
      throw errorAt(this.source.fileName, line, 'a quote is opened here, and takes in the row below it.');
    }
  }

  private misfit({ cells, line }: Row): KarushError {
    const { delimiter, headings } = this.header;
    let advice = ROWS_ADVICE;
    if (delimiter === BLANKS)
      advice = ' Between blanks, an empty cell needs a "-", and a text with spaces needs quotes.';
    if (delimiter === ',' && cells.length > headings.length)
      advice = ' Put quotes around a number or a text that has a comma.';
    const width = `${cells.length} cell${cells.length === 1 ? '' : 's'}`;
    return errorAt(this.source.fileName, line, `the row has ${width}, and the header ${headings.length}.${advice}`);
  }

  private grow(): void {
    this.lines = grown(this.lines, 0);
    this.numbers.forEach((values, k) => (this.numbers[k] = grown(values, 0)));
  }
}
